// What an account's server does with arriving mail.

import type { ScriptsFragment } from "../generated/graphql";

export type Rule = ScriptsFragment["rules"][number];
export type Vacation = NonNullable<ScriptsFragment["vacation"]>;
export type OtherScript = NonNullable<ScriptsFragment["otherScript"]>;

/** The gateway gives rules no ids, so the page gives each a key. */
export interface Entry {
  key: string;
  rule: Rule;
}

export interface Scripts extends Omit<ScriptsFragment, "rules"> {
  entries: Entry[];
}

/** Whether either is switched on does not count. */
export function isSameRule(a: Rule, b: Rule): boolean {
  return JSON.stringify({ ...a, enabled: true }) === JSON.stringify({ ...b, enabled: true });
}

/** A rule keeps its key until it is changed elsewhere. */
export function withKeys({ rules, ...rest }: ScriptsFragment, known: Entry[] = []): Scripts {
  const unused = [...known];
  const entries = rules.map((rule) => {
    const at = unused.findIndex((entry) => isSameRule(entry.rule, rule));
    const [match] = at < 0 ? [] : unused.splice(at, 1);
    return { key: match?.key ?? crypto.randomUUID(), rule };
  });
  return { ...rest, entries };
}

export function stateOf(vacation?: Vacation | null): "off" | "planned" | "on" | "ended" {
  if (!vacation?.enabled) return "off";
  if (vacation.until && Date.parse(vacation.until) <= Date.now()) return "ended";
  return vacation.from && Date.parse(vacation.from) > Date.now() ? "planned" : "on";
}

/** A guess: the command may stand in a branch that never runs. A mere `require "vacation"` does not count. */
export function mayAnswer(script?: OtherScript | null): script is OtherScript {
  return Boolean(script?.enabled && /(^|[{};])[ \t]*vacation\b/im.test(script.text));
}
