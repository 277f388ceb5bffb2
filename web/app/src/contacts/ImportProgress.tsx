import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useStore } from "../api/store";
import { importing } from "./vcard-files";

/** The gateway does not say how far it has read, so the bar has no value once the file is there. */
export function ImportProgress(): ReactElement {
  const { t } = useTranslation("contacts");
  const file = useStore(importing);
  const isSending = file && file.fraction < 1;
  return (
    <div role="status">
      {file && (
        <label className="importing">
          {t(isSending ? "import.sending" : "import.running", { name: file.name })}
          {isSending ? <progress key="known" value={file.fraction} /> : <progress />}
        </label>
      )}
    </div>
  );
}
