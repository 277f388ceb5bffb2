import { Plus, X } from "lucide-react";
import { useRef, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { IconButton } from "../ui/IconButton";
import type { ListName } from "./card";
import { ADDRESS_PARTS, typesOf } from "./data";
import { typeLabel } from "./details";
import { partsOf, valueOf, type Row } from "./rows";

const INPUT_MODES = { email: "email", tel: "tel", url: "url" } as const;

interface Props {
  name: ListName;
  rows: Row[];
  onChange: (rows: Row[]) => void;
}

/** A contact's mail addresses, phone numbers, postal addresses or websites. */
export function Entries({ name, rows, onChange }: Props): ReactElement {
  const { t } = useTranslation("contacts");
  const addButton = useRef<HTMLButtonElement>(null);
  const offered = name === "tel" ? ["", "cell", "work", "home", "fax"] : ["", "work", "home"];

  function add(): void {
    onChange([...rows, { key: Math.max(0, ...rows.map(({ key }) => key)) + 1, stored: {}, typed: {}, isNew: true }]);
  }
  return (
    <fieldset className="entries">
      <legend>{t(`lists.${name}`)}</legend>
      {rows.map((row, n) => {
        const entry = t("form.entry", { name: t(`fields.${name}`), number: n + 1 });
        const storedType = typesOf(row.stored).join();
        const change = (change: Partial<Row>): void => onChange(rows.with(n, { ...row, ...change }));
        const input = (part: string): object => ({
          value: valueOf(row, part),
          autoComplete: "off",
          autoFocus: row.isNew && part === partsOf(name)[0],
          onChange: ({ target }: { target: HTMLInputElement }) =>
            change({ typed: { ...row.typed, [part]: target.value } }),
        });
        return (
          <div key={row.key} className="field entry">
            {name === "adr" ? (
              <div className="parts" role="group" aria-label={entry}>
                {ADDRESS_PARTS.filter((part) => (part !== "ext" && part !== "pobox") || part in row.stored).map(
                  (part) => (
                    <label key={part} className={part}>
                      {t(`address.${part}`)}
                      <input {...input(part)} />
                    </label>
                  ),
                )}
              </div>
            ) : (
              <input aria-label={entry} inputMode={INPUT_MODES[name]} spellCheck={false} {...input("text")} />
            )}
            <select
              aria-label={t("form.typeOf", { entry })}
              value={row.type ?? storedType}
              onChange={({ target }) => change({ type: target.value })}
            >
              {[...new Set([...offered, storedType])].map((type) => (
                <option key={type} value={type}>
                  {typeLabel(type.split(",")) || t("types.none")}
                </option>
              ))}
            </select>
            <IconButton
              icon={X}
              label={t("form.remove", { entry })}
              onClick={() => {
                onChange(rows.toSpliced(n, 1));
                addButton.current?.focus();
              }}
            />
          </div>
        );
      })}
      <button ref={addButton} type="button" className="quiet" onClick={add}>
        <Plus /> {t(`add.${name}`)}
      </button>
    </fieldset>
  );
}
