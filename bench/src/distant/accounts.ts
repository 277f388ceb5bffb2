// What each account holds. It is the same in every run, so answers can be checked against it.

import { Writer } from "../seed/text.js";

export const INBOX = "INBOX";
export const SENT = "Sent";
export const ARCHIVE = "Archive";
const UNSEARCHED = ["Drafts", "Junk", "Trash"];
export const STANDARD_FOLDERS = [INBOX, SENT, ARCHIVE, ...UNSEARCHED];

export const PAGE_SIZE = 50;
export const INBOX_MAILS = 1000;
const FOLDER_MAILS = 20;
/** Older ones are short and plain, or the largest inbox would take gigabytes. */
const FULL_MAILS = 1000;
const SEARCH_HITS = 30;
/** Every hit holds them all, so that no search repeats the one before. */
export const SEARCH_WORDS = Array.from({ length: 10 }, (_, index) => `zq${index}471`);

const NEWEST = Date.UTC(2025, 5, 1);
const MINUTES_APART = 20;

export type Kind =
  "plain" | "html" | "newsletter" | "plain with file" | "html with files" | "short";
const KINDS: Kind[] = [
  ...(["plain", "html", "plain", "newsletter", "plain with file"] as const),
  ...(["plain", "html", "plain", "plain", "html with files"] as const),
];
/** Of every 20 mails, newest first, these answer the next of their list. */
const THREADS = [
  [1, 7, 8, 16],
  [5, 11],
  [10, 14, 17],
];
/** The newest part of the conversation that is spread over the whole inbox. */
const SPREAD_AGE = 2;

export interface Mail {
  /** Its text depends only on this number. */
  seed: number;
  messageId: string;
  folder: string;
  kind: Kind;
  subject: string;
  from: { address: string; label: string };
  receivedAt: Date;
  seen: boolean;
  flagged: boolean;
  /** Oldest first. */
  references: string[];
  isHit: boolean;
}

export interface Account {
  name: string;
  /** By path, with `/` between its parts. Each is newest first. */
  folders: Map<string, Mail[]>;
}

export function mailsIn({ folders }: Account, folder: string): Mail[] {
  return folders.get(folder) ?? [];
}

export function newestFirst(mails: Mail[]): Mail[] {
  return mails.toSorted((a, b) => b.receivedAt.getTime() - a.receivedAt.getTime());
}

export function hits({ folders }: Account): Mail[] {
  return newestFirst([...folders.values()].flat().filter(({ isHit }) => isHit));
}

export function threadId({ references, messageId }: Mail): string {
  return references[0] ?? messageId;
}

/** Oldest first. */
export function conversation(account: Account, mail: Mail): Mail[] {
  const candidates = [...mailsIn(account, INBOX), ...mailsIn(account, SENT)];
  return newestFirst(candidates.filter((other) => threadId(other) === threadId(mail))).reverse();
}

/** The inbox's newest mail of the conversation that reaches back to its oldest. */
export function spreadMail(account: Account): Mail {
  return at(mailsIn(account, INBOX), SPREAD_AGE);
}

export function at<T>(items: T[], index: number): T {
  const item = items[index];
  if (item === undefined) throw new Error(`a list of ${items.length} has no item ${index}`);
  return item;
}

/** Accounts of any size have the same newest mail. */
export function makeAccount(folderCount: number, inboxMails: number): Account {
  const paths = folderPaths(folderCount);
  const folders = new Map(
    paths.map((path, number) => [
      path,
      fill(path, number, path === INBOX ? inboxMails : FOLDER_MAILS),
    ]),
  );
  const account = { name: `${folderCount}-folders-${inboxMails}-mails`, folders };

  const inbox = mailsIn(account, INBOX);
  const last = inboxMails - 1;
  // A multiple of 20 is in no other thread.
  const ages = [
    SPREAD_AGE,
    ...[1 / 3, 2 / 3].map((part) => 20 * Math.floor((last * part) / 20)),
    last,
  ];
  link(ages.map((age) => at(inbox, age)));
  for (const [number, mail] of inbox.slice(0, 200).entries()) {
    if (mail.references.length > 1) answer(account, mail, number);
  }
  folders.set(SENT, newestFirst(mailsIn(account, SENT)));

  const searched = paths.filter((path) => !UNSEARCHED.includes(path));
  for (let hit = 0; hit < SEARCH_HITS; hit++) {
    const path = at(searched, Math.round((hit * (searched.length - 1)) / (SEARCH_HITS - 1)));
    const mails = mailsIn(account, path).filter(({ isHit }) => !isHit);
    at(mails, hit % mails.length).isHit = true;
  }
  return account;
}

/** Every tenth of the person's own folders holds the next nine. */
function folderPaths(count: number): string[] {
  const own = Array.from({ length: count - STANDARD_FOLDERS.length }, (_, number) => {
    const client = `Client ${Math.floor(number / 10) + 1}`;
    return number % 10 === 0 ? client : `${client}/Project ${number % 10}`;
  });
  return [...STANDARD_FOLDERS, ...own];
}

function fill(folder: string, folderNumber: number, count: number): Mail[] {
  // No two mails of an account have the same time, so that every list has one right order.
  const newest = folder === INBOX ? NEWEST : NEWEST - folderNumber * 86_401_000;
  const mails = Array.from({ length: count }, (_, age) => {
    const seed = folderNumber * 1_000_000 + age;
    return makeMail(seed, folder, newest - age * MINUTES_APART * 60_000, age);
  });
  for (let start = 0; start + 20 <= count; start += 20) {
    for (const ages of THREADS) link(ages.map((age) => at(mails, start + age)));
  }
  return mails;
}

function makeMail(seed: number, folder: string, time: number, age: number): Mail {
  const writer = new Writer(-seed);
  return {
    seed,
    messageId: `${seed}@out.example.net`,
    folder,
    kind: age < FULL_MAILS ? at(KINDS, age % KINDS.length) : "short",
    // The number keeps a server from joining threads by their subjects.
    subject: `${writer.subject().replace(/^(Re|Fwd): /, "")} (${seed})`,
    from: writer.person(),
    receivedAt: new Date(time),
    seen: age >= FULL_MAILS || (age + Math.floor(seed / 1_000_000)) % 7 !== 0,
    flagged: age % 25 === 24,
    references: [],
    isHit: false,
  };
}

/** Makes each mail a reply to the next. */
function link(newestFirst: Mail[]): void {
  newestFirst.reduceRight((parent, mail) => reply(parent, mail));
}

function reply(parent: Mail, mail: Mail): Mail {
  mail.references = [...parent.references, parent.messageId];
  mail.subject = `Re: ${parent.subject.replace(/^Re: /, "")}`;
  return mail;
}

/** Files the person's own reply in Sent. */
function answer(account: Account, parent: Mail, number: number): void {
  const time = parent.receivedAt.getTime() + 19 * 60_000;
  const mail = makeMail(1_500_000 + number, SENT, time, 0);
  mailsIn(account, SENT).push(reply(parent, { ...mail, seen: true }));
}
