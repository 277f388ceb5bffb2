import { PenLine } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useCompose } from "../composer/use-compose";

/** Above a message that lies in an account's Drafts folder. */
export function ContinueDraft({ messageId }: { messageId: string }): ReactElement {
  const { t } = useTranslation("contents");
  const compose = useCompose();
  return (
    <div className="hint">
      <PenLine />
      <p>{t("draft.notice")}</p>
      <button onClick={() => compose.resume(messageId)}>{t("draft.continue")}</button>
    </div>
  );
}
