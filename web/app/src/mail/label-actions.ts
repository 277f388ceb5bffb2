// Making and deleting labels. Each asks the person for what it needs.

import { ask } from "../api/client";
import { textsOf } from "../i18n/language";
import { attempt } from "../ui/Snackbar";
import { setLabel } from "./actions";
import { findLabel, forgetLabel, newLabel, saveLabel, type Label } from "./labels";
import { FindLabelled } from "./operations";
import type { Target } from "./targets";

const t = textsOf("mail");

export function addNewLabel(targets: Target[]): void {
  const name = prompt(t("labels.name"))?.trim();
  if (!name) return;
  const label = findLabel(name) ?? newLabel(name);
  attempt(saveLabel(label));
  setLabel(targets, label, true);
}

/** Takes it off all mail too, where it would otherwise show as another program's. */
export async function deleteLabel(label: Label): Promise<void> {
  if (!confirm(t("labels.delete", { label: label.name }))) return;
  const { allId } = (await ask(FindLabelled, { keyword: label.keyword })).messages;
  await forgetLabel(label);
  const whole = { ids: () => Promise.resolve([allId]), except: [] };
  setLabel([{ messages: [], whole }], label, false, () => attempt(saveLabel(label)));
}
