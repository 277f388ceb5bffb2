import { Plus, X } from "lucide-react";
import { useRef, type ReactElement } from "react";
import { flushSync } from "react-dom";
import { useTranslation } from "react-i18next";
import type { RuleField } from "../generated/graphql";
import { SelectField } from "../ui/Form";
import { IconButton } from "../ui/IconButton";
import type { Rule } from "./scripts";

type Condition = Rule["conditions"][number];

const FIELDS: RuleField[] = ["FROM", "RECIPIENT", "SUBJECT", "LIST_ID", "BODY"];

export function Conditions({ rule, onChange }: { rule: Rule; onChange: (part: Partial<Rule>) => void }): ReactElement {
  const { t } = useTranslation("rules");
  const { conditions, matchAll } = rule;
  const box = useRef<HTMLFieldSetElement>(null);
  const adder = useRef<HTMLButtonElement>(null);

  function add(): void {
    flushSync(() => onChange({ conditions: [...conditions, { field: "SUBJECT", contains: "", negated: false }] }));
    box.current?.querySelectorAll(".condition")[conditions.length]?.querySelector("select")?.focus();
  }
  function remove(at: number): void {
    adder.current?.focus();
    onChange({ conditions: conditions.toSpliced(at, 1) });
  }

  return (
    <fieldset ref={box} className="alias stack">
      <legend>{t("form.if")}</legend>
      {!conditions.length && <p>{t("form.noCondition")}</p>}
      {conditions.length > 1 && (
        <SelectField
          label={t("form.match")}
          value={matchAll ? "all" : "any"}
          onChange={({ target }) => onChange({ matchAll: target.value === "all" })}
        >
          <option value="all">{t("form.all")}</option>
          <option value="any">{t("form.any")}</option>
        </SelectField>
      )}
      {conditions.map((condition, at) => (
        <Row
          key={at}
          at={at}
          condition={condition}
          onChange={(part) => onChange({ conditions: conditions.with(at, { ...condition, ...part }) })}
          onRemove={() => remove(at)}
        />
      ))}
      <div className="buttons">
        <button ref={adder} type="button" onClick={add}>
          <Plus /> {t("form.addCondition")}
        </button>
      </div>
    </fieldset>
  );
}

interface RowProps {
  at: number;
  condition: Condition;
  onChange: (part: Partial<Condition>) => void;
  onRemove: () => void;
}

function Row({ at, condition, onChange, onRemove }: RowProps): ReactElement {
  const { t } = useTranslation("rules");
  const number = at + 1;
  return (
    <div className="field condition" role="group" aria-label={t("form.condition", { number })}>
      <select
        aria-label={t("form.field")}
        value={condition.field}
        onChange={({ target }) => onChange({ field: target.value as RuleField })}
      >
        {FIELDS.map((field) => (
          <option key={field} value={field}>
            {t(`fields.${field}`)}
          </option>
        ))}
      </select>
      <select
        aria-label={t("form.test")}
        value={condition.negated ? "lacks" : "contains"}
        onChange={({ target }) => onChange({ negated: target.value === "lacks" })}
      >
        <option value="contains">{t("form.contains")}</option>
        <option value="lacks">{t("form.lacks")}</option>
      </select>
      <input
        aria-label={t("form.words")}
        name={`conditions.${at}.contains`}
        dir="auto"
        autoComplete="off"
        required
        value={condition.contains}
        onChange={({ target }) => onChange({ contains: target.value })}
      />
      <IconButton icon={X} label={t("form.removeCondition", { number })} onClick={onRemove} />
    </div>
  );
}
