// The API's rules, as one person uses them.

import type { Person } from "./site";

export interface RuleInput {
  name: string;
  conditions: { field: string; contains: string; negated?: boolean }[];
  moveTo?: string[];
  [other: string]: unknown;
}

export interface MailRules {
  version: string;
  rules: (RuleInput & { enabled: boolean })[];
  vacation: { enabled: boolean; subject: string; text: string } | null;
  otherScript: { name: string; text: string; enabled: boolean } | null;
}

const FIELDS = `version otherScript { name text enabled } vacation { enabled from until subject text }
  rules { name enabled matchAll conditions { field contains negated } moveTo seen flagged addKeywords forwardTo stop }`;

export function whenSubject(contains: string, actions: Partial<RuleInput>): RuleInput {
  return { name: contains, conditions: [{ field: "SUBJECT", contains }], ...actions };
}

/** Each change is based on the version last seen unless one is given, and throws if it is refused. */
export class Rules {
  private seen?: MailRules;

  constructor(private readonly person: Pick<Person, "api" | "identityId">) {}

  async read(): Promise<MailRules> {
    const query = `query ($id: ID!) { identity(id: $id) { rules { ${FIELDS} } } }`;
    const { identity } = await this.person.api<{ identity: { rules: MailRules } }>(query, { id: this.person.identityId });
    return (this.seen = identity.rules);
  }

  set(rules: RuleInput[], version?: string): Promise<MailRules> {
    return this.change("rulesSet", "rules", "[RuleInput!]!", rules, version);
  }

  setVacation(input: object, version?: string): Promise<MailRules> {
    return this.change("vacationSet", "input", "VacationInput!", { enabled: true, subject: "Away", text: "Back soon.", ...input }, version);
  }

  switchOther(enabled: boolean, version?: string): Promise<MailRules> {
    return this.change("otherScriptSet", "enabled", "Boolean", enabled, version);
  }

  editOther(text: string, version?: string): Promise<MailRules> {
    return this.change("otherScriptSet", "text", "String", text, version);
  }

  private async change(mutation: string, argument: string, type: string, value: unknown, version?: string): Promise<MailRules> {
    const { changed } = await this.person.api<{ changed: { rules: MailRules } }>(
      `mutation ($id: ID!, $version: String!, $value: ${type}) {
        changed: ${mutation}(identityId: $id, baseVersion: $version, ${argument}: $value) { rules { ${FIELDS} } userErrors { code field reason message } }
      }`,
      { id: this.person.identityId, version: version ?? (this.seen ?? await this.read()).version, value },
    );
    return (this.seen = changed.rules);
  }
}
