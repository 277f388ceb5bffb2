// No mail arrived twice, and each draft's status tells the truth about its mail.

import { whole } from "../../report/table.js";
import { type Check, countEach, unlessEmpty } from "./check.js";
import type { Delivered } from "./maildirs.js";
import { type Entry, nameOf } from "./saves.js";

/** By the status in which a send may end, how many copies may have arrived. */
const COPIES: Record<string, number[]> = { SENT: [1], UNCONFIRMED: [0, 1], FAILED: [0] };

export function checkSends(entries: Entry[], delivered: Delivered[]): Check {
  const byDraft = new Map<string | undefined, Delivered[]>(
    entries.map(({ draft }) => [draft.id, []]),
  );
  for (const mail of delivered) byDraft.get(mail.draftId)?.push(mail);

  const outcomes: string[] = [];
  const problems = entries.flatMap((entry) => {
    const mails = byDraft.get(entry.draft.id) ?? [];
    const arrived = mails.filter(({ folder }) => folder === "inbox");
    if (entry.draft.send !== "not asked")
      outcomes.push(
        `${entry.stored?.status ?? "missing"} ${arrived.length > 0 ? "and" : "and not"} delivered`,
      );
    const problem = problemOf(entry, arrived, mails.length - arrived.length);
    if (problem === undefined) return [];
    return `${nameOf(entry)} ${problem}: ${JSON.stringify({ ...entry.stored, mails })}`;
  });
  return {
    claim: "Every mail was sent at most once, and its status accounts for it",
    summary: `${whole(outcomes.length)} sends: ${countEach(outcomes)}`,
    problems: unlessEmpty(outcomes.length, problems),
  };
}

function problemOf(
  { draft, stored }: Entry,
  arrived: Delivered[],
  filed: number,
): string | undefined {
  if (!stored) return "is missing";
  if (draft.send !== "acknowledged" && stored.status === "EDITING")
    return arrived.length + filed > 0 ? "went out unasked" : undefined;
  if (draft.send === "not asked") return "was queued unasked";
  const allowed = COPIES[stored.status];
  if (!allowed) return "has not finished sending";
  if (!allowed.includes(arrived.length)) return `arrived ${arrived.length} times`;
  if (arrived.some(({ user }) => user !== draft.recipient)) return "reached the wrong person";
  if (filed > 1 || (filed === 0 && stored.status === "SENT" && stored.sentCopyError === null))
    return `has ${filed} copies in Sent`;
  return undefined;
}
