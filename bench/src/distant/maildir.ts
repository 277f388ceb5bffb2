// Writes an account as Maildir++ files, which is far quicker than appending over IMAP.

import { mkdirSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { type Account, INBOX, type Mail } from "./accounts.js";
import { source } from "./source.js";

/** Old mails that were put back into the inbox last. */
const PUT_BACK = 20;
/** Within each run of this many, the newest was filed first. */
const RUN = 5;

/** A mail's UID is its place here, counted from 1. */
export function filingOrder(folder: string, newestFirst: Mail[]): Mail[] {
  const mails = [...newestFirst];
  const late = folder === INBOX ? mails.splice(Math.floor(mails.length / 2), PUT_BACK) : [];
  const runs = [];
  for (let start = 0; start < mails.length; start += RUN)
    runs.push(mails.slice(start, start + RUN));
  return [...runs.reverse().flat(), ...late];
}

export function writeMaildir(root: string, { folders }: Account): void {
  for (const [folder, mails] of folders) {
    const directory = folder === INBOX ? root : join(root, `.${folder.replaceAll("/", ".")}`);
    for (const part of ["cur", "new", "tmp"]) mkdirSync(join(directory, part), { recursive: true });
    for (const [index, mail] of filingOrder(folder, mails).entries()) {
      const bytes = Buffer.from(source(mail).replaceAll("\n", "\r\n"));
      const flags = `${mail.flagged ? "F" : ""}${mail.seen ? "S" : ""}`;
      // Dovecot gives out UIDs in the order of the names' first numbers.
      const name = `${1_000_000_000 + index}.${mail.seed}.bench,S=${bytes.length},W=${bytes.length}`;
      const file = join(directory, "cur", `${name}:2,${flags}`);
      writeFileSync(file, bytes);
      utimesSync(file, mail.receivedAt, mail.receivedAt);
    }
  }
}
