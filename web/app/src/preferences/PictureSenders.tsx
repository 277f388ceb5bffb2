import { X } from "lucide-react";
import { useRef, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Card } from "../ui/Card";
import { Field, Form } from "../ui/Form";
import { IconButton } from "../ui/IconButton";
import { attempt } from "../ui/Snackbar";
import { changeAppSettings, useAppSettings } from "./app-settings";

export function PictureSenders(): ReactElement {
  const { t } = useTranslation("preferences");
  const { pictureSenders } = useAppSettings();
  const [typed, setTyped] = useState("");
  const entry = useRef<HTMLDivElement>(null);

  async function add(): Promise<void> {
    await changeAppSettings({ pictureSenders: [...new Set([...pictureSenders, typed.trim().toLowerCase()])] });
    // The person may be typing the next one already.
    setTyped((now) => (now === typed ? "" : now));
  }

  function remove(address: string): void {
    // The button that has the focus is about to go.
    entry.current?.querySelector("button")?.focus({ preventScroll: true });
    attempt(changeAppSettings({ pictureSenders: pictureSenders.filter((other) => other !== address) }));
  }

  return (
    <Card title={t("pictures.title")} lead={t("pictures.lead")}>
      {pictureSenders.length > 0 && (
        <ul className="entries">
          {pictureSenders.toSorted().map((address) => (
            <li key={address}>
              <p>{address}</p>
              <IconButton icon={X} label={t("pictures.remove", { address })} onClick={() => remove(address)} />
            </li>
          ))}
        </ul>
      )}
      <div ref={entry} className="short-form">
        <Form submit={t("pictures.add")} onSubmit={add}>
          <Field
            label={t("pictures.address")}
            type="email"
            autoComplete="off"
            required
            value={typed}
            onChange={({ target }) => setTyped(target.value)}
          />
        </Form>
      </div>
    </Card>
  );
}
