import { useEffect, useRef, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Refused } from "../i18n/explain";
import { reloadFolders } from "../mail/folders";
import { Field, Form } from "../ui/Form";
import { report } from "../ui/Snackbar";
import { Conditions } from "./Conditions";
import { RuleActions } from "./RuleActions";
import { isSameRule, type Entry, type Rule, type Scripts } from "./scripts";
import { save } from "./store";

interface Props {
  id: string;
  entry: Entry;
  isNew: boolean;
  onClose: () => void;
}

export function RuleForm({ id, entry, isNew, onClose }: Props): ReactElement {
  const { t } = useTranslation("rules");
  const [typed, setTyped] = useState(entry.rule);
  const change = (part: Partial<Rule>): void => setTyped((now) => ({ ...now, ...part }));
  const mayAdd = useRef(isNew);
  const box = useRef<HTMLDivElement>(null);
  useEffect(() => {
    box.current?.closest(".card")?.scrollIntoView();
  }, []);

  function putInto(present: Scripts): Scripts {
    const { entries } = present;
    const { key } = entry;
    const rule = { ...typed, name: typed.name.trim() };
    const at = entries.findIndex((other) => other.key === key);
    const stored = entries[at]?.rule;
    if (stored) return { ...present, entries: entries.with(at, { key, rule: { ...rule, enabled: stored.enabled } }) };
    // An earlier try may have lost only its answer.
    if (entries.some((other) => other.rule.enabled === rule.enabled && isSameRule(other.rule, rule))) return present;
    if (mayAdd.current) return { ...present, entries: [...entries, { key, rule }] };
    mayAdd.current = true;
    throw new Error(t("form.changedElsewhere"));
  }

  async function submit(): Promise<void> {
    try {
      await save(id, putInto);
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      // The gateway's paths begin with the list and the rule's place in it.
      throw new Refused(error.problems.map((problem) => ({ ...problem, field: problem.field?.slice(2) })));
    }
    // The gateway makes a folder that is missing.
    if (typed.moveTo) reloadFolders();
    report({ text: t("form.saved", { name: typed.name.trim() }) });
    onClose();
  }

  return (
    <div ref={box}>
      <Form submit={t("form.save")} onSubmit={submit} onCancel={onClose}>
        <Field
          label={t("form.name")}
          name="name"
          dir="auto"
          autoComplete="off"
          autoFocus
          required
          pattern=".*\S.*"
          value={typed.name}
          onChange={({ target }) => change({ name: target.value })}
        />
        <Conditions rule={typed} onChange={change} />
        <RuleActions id={id} stored={entry.rule} rule={typed} onChange={change} />
      </Form>
    </div>
  );
}
