// Each account's rules, reply and other script. No feed announces them, so the views ask.

import { accepted, ask, mutate } from "../api/client";
import { Store, useStore } from "../api/store";
import type { ScriptsSavedFragment } from "../generated/graphql";
import { explain } from "../i18n/explain";
import { ReadRules, SetOtherScript, SetRules, SetVacation } from "./operations";
import { withKeys, type Scripts } from "./scripts";

/** Changes one of the three parts. It may be called again with newer scripts, and throws if it does not fit them. */
export type Edit = (present: Scripts) => Scripts;

export interface Known {
  /** Null where the server offers no rules. */
  scripts?: Scripts | null;
  failure?: string;
}

interface Account extends Known {
  /** Shown already, and not yet saved. */
  pending: Edit[];
}

const MOST_TRIES = 3;

const store = new Store<ReadonlyMap<string, Account>>(new Map());
const turns = new Map<string, Promise<unknown>>();

function accountOf(id: string): Account {
  return store.get().get(id) ?? { pending: [] };
}

function update(id: string, change: Partial<Account>): void {
  store.set(new Map(store.get()).set(id, { ...accountOf(id), ...change }));
}

/** Each change needs the version that the one before has left. */
function inTurn(id: string, work: () => Promise<void>): Promise<void> {
  const done = (turns.get(id) ?? Promise.resolve()).then(work, work);
  turns.set(id, done);
  return done;
}

function preview(scripts: Scripts, edit: Edit): Scripts {
  try {
    return edit(scripts);
  } catch {
    // Its own turn reports why.
    return scripts;
  }
}

/** Gives what is known of an account, with the person's unsaved actions. */
export function useScripts(): (id: string) => Known {
  const accounts = useStore(store);
  return (id) => {
    const { scripts, failure, pending = [] } = accounts.get(id) ?? {};
    return { scripts: scripts && pending.reduce(preview, scripts), failure };
  };
}

export function offersNoRules(id: string): boolean {
  return accountOf(id).scripts === null;
}

/** Never throws. After a failure, what was known stays. */
export function loadScripts(id: string): Promise<void> {
  return inTurn(id, async () => {
    try {
      const rules = (await ask(ReadRules, { id })).identity?.rules;
      update(id, { scripts: rules ? withKeys(rules, accountOf(id).scripts?.entries) : null, failure: undefined });
    } catch (error) {
      update(id, { failure: explain(error) });
    }
  });
}

async function send(id: string, before: Scripts, after: Scripts): Promise<ScriptsSavedFragment> {
  const base = { id, version: before.version };
  if (after.vacation && after.vacation !== before.vacation) {
    return (await mutate(SetVacation, { ...base, input: after.vacation })).vacationSet;
  }
  if (after.otherScript && after.otherScript !== before.otherScript) {
    const { enabled, text } = after.otherScript;
    // A text that is not UTF-8 would not survive the way here and back.
    const edited = text === before.otherScript?.text ? undefined : text;
    return (await mutate(SetOtherScript, { ...base, enabled, text: edited })).otherScriptSet;
  }
  return (await mutate(SetRules, { ...base, rules: after.entries.map(({ rule }) => rule) })).rulesSet;
}

async function saved(id: string, edit: Edit, tries = 1): Promise<Scripts> {
  const before = accountOf(id).scripts;
  if (!before) throw new Error(explain({ reason: "NO_RULES_SERVER" }));
  const after = edit(before);
  const payload = await send(id, before, after);
  const { rules, userErrors } = payload;
  if (rules && userErrors.length) {
    update(id, { scripts: withKeys(rules, before.entries) });
    if (tries < MOST_TRIES) return saved(id, edit, tries + 1);
  }
  accepted(payload);
  if (!rules) throw new Error(explain({ code: "INTERNAL" }));
  // By place, since the gateway may have spelt an address differently.
  const known = after.entries.map((entry, at) => ({ ...entry, rule: rules.rules[at] ?? entry.rule }));
  return withKeys(rules, known);
}

/** After a CONFLICT it makes the edit again, on top of what was changed elsewhere. */
export function save(id: string, edit: Edit): Promise<void> {
  return inTurn(id, async () => {
    const pending = (): Edit[] => accountOf(id).pending.filter((other) => other !== edit);
    try {
      update(id, { scripts: await saved(id, edit), failure: undefined, pending: pending() });
    } catch (error) {
      update(id, { pending: pending() });
      throw error;
    }
  });
}

/** As `save`, but it shows at once, and is put back if it fails. */
export function showAndSave(id: string, edit: Edit): Promise<void> {
  update(id, { pending: [...accountOf(id).pending, edit] });
  return save(id, edit);
}
