// Postern's answers, compared with what was seeded.

import assert from "node:assert/strict";

import sanitizeHtml from "sanitize-html";

import { type Account, at, INBOX, type Mail, mailsIn, PAGE_SIZE, threadId } from "./accounts.js";
import type { Folder, Opened, Page, Replies, Summary, Thread } from "./postern.js";
import { content } from "./source.js";

/** Servers cut an excerpt at different lengths. */
const EXCERPT_CHARS = 80;

/** Names the first difference, which is easier to read than two lists of 50. */
export function checkList<T>(what: string, found: T[], seeded: T[]): void {
  assert.equal(found.length, seeded.length, `${what}: ${found.length} instead of ${seeded.length}`);
  for (const [index, expected] of seeded.entries()) {
    const values = `${JSON.stringify(found[index])} instead of ${JSON.stringify(expected)}`;
    assert.deepEqual(found[index], expected, `${what}, number ${index + 1}: ${values}`);
  }
}

export function checkMails(found: Summary[], seeded: Mail[]): void {
  checkList(
    "mails",
    found.map(({ messageId }) => messageId),
    seeded.map(({ messageId }) => messageId),
  );
  const seededSummary = (mail: Mail, index: number): unknown[] => {
    const { text, fileSizes } = content(mail);
    const excerpt = at(found, index).excerpt === undefined ? undefined : text.replaceAll("\n", " ");
    return [
      ...[mail.subject, mail.from.label, mail.from.address, mail.receivedAt],
      ...[mail.seen, mail.flagged, fileSizes.length > 0, excerpt?.slice(0, EXCERPT_CHARS)],
    ];
  };
  const foundSummary = (mail: Summary): unknown[] => {
    const from = mail.participants.find(({ type }) => type === "FROM");
    return [
      ...[mail.subject, from?.label, from?.address, new Date(mail.receivedAt)],
      ...[mail.seen, mail.flagged, mail.hasAttachments, mail.excerpt?.slice(0, EXCERPT_CHARS)],
    ];
  };
  checkList("summaries", found.map(foundSummary), seeded.map(seededSummary));
}

export function checkPage({ nodes, pageInfo }: Page, seeded: Mail[]): void {
  checkMails(nodes, seeded.slice(0, PAGE_SIZE));
  assert.equal(pageInfo.hasNextPage, seeded.length > PAGE_SIZE, "hasNextPage is wrong");
  assert(pageInfo.endCursor, "the page has no cursor");
}

export function folderPath({ role, path }: Folder): string {
  return role === "INBOX" ? INBOX : path.join("/");
}

export function checkFolders(found: Folder[], account: Account, paths: string[]): void {
  const seeded = paths.map((path) => {
    const mails = mailsIn(account, path);
    return `${path}: ${unread(mails)} unread of ${mails.length}`;
  });
  const counted = found.map(
    (folder) => `${folderPath(folder)}: ${folder.unreadCount} unread of ${folder.totalCount}`,
  );
  checkList("folders", counted.sort(), seeded.sort());
}

export function checkFirstScreen(
  { identity, messages }: Replies["FirstScreen"],
  account: Account,
): void {
  checkFolders(identity.mailboxes, account, [...account.folders.keys()]);
  checkPage(messages, mailsIn(account, INBOX));
}

export function checkThreads({ nodes, pageInfo }: Page<Thread>, account: Account): void {
  const threads = new Map<string, Mail[]>();
  for (const mail of mailsIn(account, INBOX)) {
    threads.set(threadId(mail), [...(threads.get(threadId(mail)) ?? []), mail]);
  }
  const seeded = [...threads.values()];
  checkPage(
    { nodes: nodes.map(({ latest }) => latest), pageInfo },
    seeded.map((mails) => at(mails, 0)),
  );
  checkList(
    "threads' total, listed and unread mails",
    nodes.map(({ totalCount, messages, unreadCount }) => [
      totalCount,
      messages.length,
      unreadCount,
    ]),
    seeded.slice(0, PAGE_SIZE).map((mails) => [mails.length, mails.length, unread(mails)]),
  );
}

export function checkOpened(message: Opened, mail: Mail): void {
  checkMails([message], [mail]);
  checkWords(message.html, mail);
  assert(!message.truncated, "the message is truncated");
  const { fileSizes } = content(mail);
  // A size is worked out from that of the encoded file.
  const isNear = ({ size }: { size: number }, index: number): boolean =>
    Math.abs(size / (fileSizes[index] ?? 0) - 1) < 0.05;
  checkList(
    "files of the right size",
    message.attachments.map(isNear),
    fileSizes.map(() => true),
  );
}

/** The markup differs between programs, but all the words must be there. */
export function checkWords(shown: string, mail: Mail): void {
  const words = (html: string): string =>
    sanitizeHtml(html, { allowedTags: [] }).replace(/\s/g, "");
  const { html, text } = content(mail);
  assert(words(shown).includes(words(html ?? text)), `the text of ${mail.messageId} is not whole`);
}

export function unread(mails: Mail[]): number {
  return mails.filter(({ seen }) => !seen).length;
}
