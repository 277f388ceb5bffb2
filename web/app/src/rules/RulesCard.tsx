import { Plus } from "lucide-react";
import { useRef, useState, type ReactElement } from "react";
import { flushSync } from "react-dom";
import { useTranslation } from "react-i18next";
import { useLocation } from "wouter";
import { Card } from "../ui/Card";
import { RuleForm } from "./RuleForm";
import { RuleRow } from "./RuleRow";
import type { Entry } from "./scripts";

interface Editing extends Entry {
  isNew: boolean;
}

function newRule(name = "", sender = ""): Editing {
  const conditions = [{ field: "FROM" as const, contains: sender, negated: false }];
  // In the order of the query's fields, by which rules are compared.
  const test = { name, enabled: true, matchAll: true, conditions };
  const actions = { moveTo: null, seen: false, flagged: false, addKeywords: [], forwardTo: [], stop: true };
  return { key: crypto.randomUUID(), rule: { ...test, ...actions }, isNew: true };
}

/** "Filter mail like this" names the sender in the address. */
function askedFor(): Editing | undefined {
  const query = new URLSearchParams(location.search);
  const sender = query.get("from");
  return sender ? newRule(query.get("name") ?? sender, sender) : undefined;
}

export function RulesCard({ id, entries, mayEdit }: { id: string; entries: Entry[]; mayEdit: boolean }): ReactElement {
  const { t } = useTranslation("rules");
  const [path, navigate] = useLocation();
  const [editing, setEditing] = useState(() => (mayEdit ? askedFor() : undefined));
  const add = useRef<HTMLButtonElement>(null);

  function close({ key }: Entry): void {
    flushSync(() => setEditing(undefined));
    // The person may have left the page while it saved.
    if (!add.current) return;
    (document.getElementById(key) ?? add.current).focus();
    if (location.search) navigate(path, { replace: true });
  }

  if (editing) {
    return (
      <Card title={t(editing.isNew ? "form.new" : "form.edit")} lead={t("form.lead")}>
        <RuleForm id={id} entry={editing} isNew={editing.isNew} onClose={() => close(editing)} />
      </Card>
    );
  }
  return (
    <Card title={t("list.title")} lead={t("list.lead")}>
      {entries.length ? (
        <ol className="entries rule-entries">
          {entries.map((entry, place) => (
            <RuleRow
              key={entry.key}
              {...{ id, entry, place, mayEdit }}
              isLast={place === entries.length - 1}
              onEdit={() => setEditing({ ...entry, isNew: false })}
              onGone={() => add.current?.focus({ preventScroll: true })}
            />
          ))}
        </ol>
      ) : (
        <p className="muted">{t("list.empty")}</p>
      )}
      {mayEdit && (
        <div className="buttons">
          <button ref={add} onClick={() => setEditing(newRule())}>
            <Plus /> {t("list.add")}
          </button>
        </div>
      )}
    </Card>
  );
}
