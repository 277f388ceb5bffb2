// A shared mailbox's grants, as its form holds them.

import { ListUsers } from "../admin/operations";
import { ask } from "../api/client";
import { nextOf } from "../api/use-pages";
import type { GrantInput, MailRight, ManagedMailboxFragment } from "../generated/graphql";
import { Refused } from "../i18n/explain";
import { textsOf } from "../i18n/language";

/** Each is the name of its field in `GrantInput`. */
export const HOLDERS = ["userId", "role", "clientId"] as const;

export interface GrantRow {
  key: string;
  holder: (typeof HOLDERS)[number];
  /** A username, a role or a client's id. */
  name: string;
  /** Of a stored grant, until another name is typed. */
  user?: { id: string; displayName: string };
  rights: MailRight[];
  isNew?: boolean;
}

export function rowsOf(grants: ManagedMailboxFragment["grants"]): GrantRow[] {
  return grants.flatMap(({ user, role, clientId, rights }): GrantRow[] => {
    const row = { key: crypto.randomUUID(), rights };
    if (user) return [{ ...row, holder: "userId", name: user.username, user }];
    if (role) return [{ ...row, holder: "role", name: role }];
    // With none of the three, it was a user's who has been deleted.
    return clientId ? [{ ...row, holder: "clientId", name: clientId }] : [];
  });
}

/** Changing needs reading, so the two boxes follow each other. */
export function withRight(rights: MailRight[], right: MailRight, isGiven: boolean): MailRight[] {
  if (isGiven) return [...new Set<MailRight>([...rights, right, right === "CHANGE" ? "READ" : right])];
  return rights.filter((other) => other !== right && !(right === "READ" && other === "CHANGE"));
}

async function findUserId(name: string): Promise<string | undefined> {
  let after: string | undefined;
  do {
    const { nodes, pageInfo } = (await ask(ListUsers, { search: name, after })).users;
    const found = nodes.find(({ username }) => username.toLowerCase() === name.toLowerCase());
    if (found) return found.id;
    after = nextOf(pageInfo);
  } while (after);
  return undefined;
}

/** Throws for a username that nobody has. */
export function inputsOf(rows: GrantRow[]): Promise<GrantInput[]> {
  const t = textsOf("shared-mailboxes");
  return Promise.all(
    rows.map(async ({ holder, name, user, rights }, n) => {
      const refusal = (message: string): Refused => new Refused([{ message, field: ["grants", String(n), holder] }]);
      if (!rights.length) throw refusal(t("grants.noRight", { name }));
      const value = holder === "userId" ? (user?.id ?? (await findUserId(name.trim()))) : name;
      if (value === undefined) throw refusal(t("grants.noUser", { name }));
      return { [holder]: value, rights };
    }),
  );
}
