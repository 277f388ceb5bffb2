// A draft as the editor's fields hold it, and the ways to and from the API.

import type { DraftUpdateInput, OpenedFragment as Draft, ParticipantInput } from "../generated/graphql";
import { mergeLines } from "./lines";
import { formatRecipients, haveSameWords, parseRecipients } from "./recipients";

export const LABELS = {
  identityId: "From",
  TO: "To",
  CC: "Cc",
  BCC: "Bcc",
  subject: "Subject",
  body: "Message",
};
export type FieldName = keyof typeof LABELS;
export type Content = Record<FieldName, string>;

export type Choice = "mine" | "theirs" | "both";

export interface Clash {
  field: FieldName;
  mine: string;
  theirs: string;
}

const FIELDS = Object.keys(LABELS) as FieldName[];
const HEADERS = ["TO", "CC", "BCC"] as const;
const isHeader = (name: string): boolean => HEADERS.some((header) => header === name);

/** For each header, what this window last typed there and how the gateway stored that. */
export type Spellings = Partial<Record<FieldName, { typed: string; stored: string }>>;

export function contentOf(draft: Draft, spellings: Spellings = {}): Content {
  const header = (name: (typeof HEADERS)[number]): string => {
    const stored = formatRecipients(draft.participants.filter(({ type }) => type === name));
    return spellings[name]?.stored === stored ? spellings[name].typed : stored;
  };
  return {
    identityId: draft.identity.id,
    TO: header("TO"),
    CC: header("CC"),
    BCC: header("BCC"),
    subject: draft.subject,
    // A textarea does this too, which would otherwise look like an edit of every line.
    body: draft.body.replace(/\r\n?/g, "\n"),
  };
}

/** Recipients are compared as parsed, so that a save does not eat the comma that was just typed. */
function same(field: FieldName, a: Content, b: Content): boolean {
  const tidy = (text: string): string => (isHeader(field) ? formatRecipients(parseRecipients(text)) : text);
  return tidy(a[field]) === tidy(b[field]);
}

/** The gateway splits a pasted list, which would otherwise look like another window's edit of it. */
export function spellingsOf(base: Content, sent: Content, reply: Draft): Spellings {
  const stored = contentOf(reply);
  const own = HEADERS.filter((name) => !same(name, base, sent) && haveSameWords(sent[name], stored[name]));
  return Object.fromEntries(own.map((name) => [name, { typed: sent[name], stored: stored[name] }]));
}

export function differs(a: Content, b: Content): boolean {
  return FIELDS.some((field) => !same(field, a, b));
}

/** The list is saved whole, so it must carry what other clients stored and this one does not show. */
export function participantsOf(content: Content, stored: Draft): ParticipantInput[] {
  const typed = HEADERS.flatMap((type) =>
    parseRecipients(content[type]).map((recipient) => ({
      type,
      ...recipient,
      contactIds: stored.participants.find(({ address }) => address === recipient.address)?.contactIds,
    })),
  );
  return [...typed, ...stored.participants.filter(({ type }) => type === "REPLY_TO")];
}

export function changesOf(base: Content, content: Content, stored: Draft): DraftUpdateInput {
  const changed = (field: FieldName): string | undefined =>
    same(field, base, content) ? undefined : content[field];
  return {
    identityId: changed("identityId"),
    subject: changed("subject"),
    body: changed("body"),
    participants: HEADERS.every((header) => same(header, base, content))
      ? undefined
      : participantsOf(content, stored),
  };
}

/** Carries the changes from `base` to `mine` over to `theirs`. `choice` settles the clashes that it lists. */
export function merge(
  base: Content,
  mine: Content,
  theirs: Content,
  choice: Choice,
): { content: Content; clashes: Clash[] } {
  const content = { ...mine };
  const clashes: Clash[] = [];
  for (const field of FIELDS) {
    const settle = (ours: string[], others: string[]): string[] => {
      clashes.push({ field, mine: ours.join("\n"), theirs: others.join("\n") });
      // A mail has only one sender.
      if (choice === "both" && field !== "identityId") return [...ours, ...others];
      return choice === "theirs" ? others : ours;
    };
    if (same(field, base, theirs) || same(field, mine, theirs)) continue;
    if (same(field, base, mine)) content[field] = theirs[field];
    else if (field === "body") content.body = mergeLines(base.body, mine.body, theirs.body, settle);
    else
      content[field] = settle([mine[field]], [theirs[field]])
        .filter(Boolean)
        .join(isHeader(field) ? ", " : " / ");
  }
  return { content, clashes };
}
