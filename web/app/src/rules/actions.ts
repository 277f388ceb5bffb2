// What takes one click. Each shows at once, and can be undone.

import { explain } from "../i18n/explain";
import { textsOf } from "../i18n/language";
import { track } from "../ui/Snackbar";
import type { Entry, OtherScript } from "./scripts";
import { showAndSave, type Edit } from "./store";

const t = textsOf("rules");

function act(id: string, text: string, edit: Edit, back: Edit): void {
  const update = track({ text, undo: () => showAndSave(id, back) });
  showAndSave(id, edit).catch((error: unknown) =>
    update({ text: t("notSaved", { reason: explain(error) }), failed: true }),
  );
}

function changedElsewhere(): Error {
  return new Error(explain({ reason: "RULES_CHANGED_ELSEWHERE" }));
}

function withEntry({ key }: Entry, change: (entries: Entry[], at: number, entry: Entry) => Entry[]): Edit {
  return (present) => {
    const at = present.entries.findIndex((entry) => entry.key === key);
    const entry = present.entries[at];
    if (!entry) throw changedElsewhere();
    return { ...present, entries: change(present.entries, at, entry) };
  };
}

export function switchRule(id: string, entry: Entry, isOn: boolean): void {
  const set = (enabled: boolean): Edit =>
    withEntry(entry, (all, at, { key, rule }) => all.with(at, { key, rule: { ...rule, enabled } }));
  act(id, t(isOn ? "list.switchedOn" : "list.switchedOff", { name: entry.rule.name }), set(isOn), set(!isOn));
}

export function moveRule(id: string, entry: Entry, from: number, to: number): void {
  const by = (step: number): Edit =>
    withEntry(entry, (all, at, present) => all.toSpliced(at, 1).toSpliced(Math.max(at + step, 0), 0, present));
  act(id, t("list.moved", { name: entry.rule.name, place: to + 1 }), by(to - from), by(from - to));
}

export function deleteRule(id: string, entry: Entry, place: number): void {
  const remove = withEntry(entry, (all, at) => all.toSpliced(at, 1));
  const putBack: Edit = (present) => ({
    ...present,
    entries: present.entries.filter(({ key }) => key !== entry.key).toSpliced(place, 0, entry),
  });
  act(id, t("list.deleted", { name: entry.rule.name }), remove, putBack);
}

export function stopVacation(id: string): void {
  const set =
    (enabled: boolean): Edit =>
    (present) => {
      if (!present.vacation) throw changedElsewhere();
      return { ...present, vacation: { ...present.vacation, enabled } };
    };
  act(id, t("vacation.switchedOff"), set(false), set(true));
}

export function switchScript(id: string, { name, text }: OtherScript, isOn: boolean): void {
  const set =
    (enabled: boolean): Edit =>
    (present) => {
      const script = present.otherScript;
      // Nobody switches on a text that they have not seen. Its name may change as it is saved.
      if (!script || (script.text !== text && (enabled || script.name !== name))) throw changedElsewhere();
      return { ...present, otherScript: { ...script, enabled } };
    };
  act(id, t(isOn ? "script.switchedOn" : "script.switchedOff", { name }), set(isOn), set(!isOn));
}
