// Every acknowledged save is in its draft's history, and the change feed told of it.

import { whole } from "../../report/table.js";
import type { Client } from "../client.js";
import { digestOf, type Draft, type Person } from "../person.js";
import { type Check, unlessEmpty } from "./check.js";

export interface Stored {
  revision: number;
  status: string;
  sentCopyError: string | null;
  deliveries: { status: string; attempts: number; lastError: string | null }[];
}

/** A draft as its author knows it, and as Postern has it in the evening. */
export interface Entry {
  person: Person;
  draft: Draft;
  stored: Stored | null;
  /** For each of the draft's saves, the digest of that revision's text. */
  digests: (string | undefined)[];
}

interface Reply {
  draft: Stored | null;
  history: Record<string, { snapshot: { body: string } | null } | null> | null;
}

export async function readBack(client: Client, person: Person): Promise<Entry[]> {
  const entries = [];
  for (const draft of person.drafts) {
    const revisions = draft.saves.map(
      ({ revision }, index) => `save${index}: revision(number: ${revision}) { snapshot }`,
    );
    const query = `query ($id: ID!) {
      draft(id: $id) { revision status sentCopyError deliveries { status attempts lastError } }
      history(id: $id) { ${revisions.join(" ")} }
    }`;
    const reply = await client.ask<Reply>(person.user, "ReadBack", query, { id: draft.id });
    const digests = draft.saves.map((_, index) => {
      const snapshot = reply.history?.[`save${index}`]?.snapshot;
      return snapshot ? digestOf(snapshot.body) : undefined;
    });
    entries.push({ person, draft, stored: reply.draft, digests });
  }
  return entries;
}

export function nameOf({ person, draft }: Entry): string {
  return `draft ${draft.id} of user ${person.user}`;
}

export function checkSaves(entries: Entry[]): Check {
  const saves = entries.reduce((sum, { draft }) => sum + draft.saves.length, 0);
  const problems = entries.flatMap((entry) =>
    entry.draft.saves.flatMap(({ revision, digest }, index) => {
      const found = entry.digests[index];
      if (found === digest) return [];
      return `${nameOf(entry)}: revision ${revision} ${found ? "has another text" : "is missing"}`;
    }),
  );
  return {
    claim: "Every acknowledged save is in the history, with its text",
    summary: `${whole(saves)} saves of ${whole(entries.length)} drafts`,
    problems: unlessEmpty(saves, problems),
  };
}

export function checkChanges(entries: Entry[]): Check {
  const problems = entries.flatMap((entry) => {
    const { person, draft, stored } = entry;
    const heard = person.feed.drafts.get(draft.id);
    if (stored && heard?.revision === stored.revision && heard.status === stored.status) return [];
    return `${nameOf(entry)}: heard ${JSON.stringify(heard ?? null)}, stored ${JSON.stringify(stored)}`;
  });
  return {
    claim: "Every draft's last state was heard",
    summary: `${whole(entries.length)} drafts`,
    problems: unlessEmpty(entries.length, problems),
  };
}
