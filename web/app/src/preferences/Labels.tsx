import { X } from "lucide-react";
import { useEffect, useRef, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { deleteLabel } from "../mail/label-actions";
import { newLabel, saveLabel, useLabels, type Label } from "../mail/labels";
import { Card } from "../ui/Card";
import { Field, Form } from "../ui/Form";
import { IconButton } from "../ui/IconButton";
import { attempt, attemptOnce, report } from "../ui/Snackbar";

export function Labels(): ReactElement {
  const { t } = useTranslation("preferences");
  const labels = useLabels();
  const [typed, setTyped] = useState("");
  const entry = useRef<HTMLDivElement>(null);

  async function add(): Promise<void> {
    await saveLabel(newLabel(typed.trim()));
    // The person may be typing the next one already.
    setTyped((now) => (now === typed ? "" : now));
  }

  function remove(label: Label): void {
    // The button that has the focus is about to go.
    entry.current?.querySelector("button")?.focus({ preventScroll: true });
    attemptOnce(`delete label ${label.keyword}`, () => deleteLabel(label));
  }

  return (
    <Card title={t("labels.title")} lead={t("labels.lead")}>
      {labels.length > 0 && (
        <ul className="entries label-entries">
          {/* Not by name, or a row would jump away as it is renamed. */}
          {labels
            .toSorted((a, b) => a.keyword.localeCompare(b.keyword))
            .map((label) => (
              <Entry key={label.keyword} label={label} onRemove={() => remove(label)} />
            ))}
        </ul>
      )}
      <div ref={entry} className="short-form">
        <Form submit={t("labels.add")} onSubmit={add}>
          <Field
            label={t("labels.new")}
            autoComplete="off"
            required
            pattern=".*\S.*"
            value={typed}
            onChange={({ target }) => setTyped(target.value)}
          />
        </Form>
      </div>
    </Card>
  );
}

function Entry({ label, onRemove }: { label: Label; onRemove: () => void }): ReactElement {
  const { t } = useTranslation("preferences");
  const [edit, setEdit] = useState<Partial<Label>>({});
  const shown = { ...label, ...edit };

  function save(change?: Partial<Label>): void {
    const changed = { ...shown, ...change, name: shown.name.trim() || label.name };
    setEdit({});
    if (changed.name === label.name && changed.color === label.color) return;
    attempt(saveLabel(changed).then(() => report({ text: t("saved") })));
  }

  // React's `onChange` comes with each step of the picker. The browser's own event comes when it closes.
  const picker = useRef<HTMLInputElement>(null);
  useEffect(() => {
    const input = picker.current;
    const onPicked = (): void => save({ color: input?.value ?? label.color });
    input?.addEventListener("change", onPicked);
    return () => input?.removeEventListener("change", onPicked);
  });

  return (
    <li>
      <input
        ref={picker}
        type="color"
        aria-label={t("labels.color", { label: label.name })}
        value={shown.color}
        onChange={({ target }) => setEdit({ color: target.value })}
      />
      <input
        aria-label={t("labels.name", { label: label.name })}
        dir="auto"
        value={shown.name}
        onChange={({ target }) => setEdit({ name: target.value })}
        onKeyDown={({ key }) => (key === "Enter" ? save() : undefined)}
        onBlur={() => save()}
      />
      <IconButton icon={X} label={t("labels.remove", { label: label.name })} onClick={onRemove} />
    </li>
  );
}
