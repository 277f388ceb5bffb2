// A Dovecot with a master login and thousands of small inboxes.

import { randomUUID } from "node:crypto";
import { linkSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { Dovecot, giveToDovecot, temporaryFolder } from "../distant/dovecot.js";

const MAILS = 50;

export function letter(): string {
  const headers = [
    "From: Customer <customer@example.com>",
    "Subject: A question",
    `Date: ${new Date().toUTCString()}`,
    `Message-ID: <${randomUUID()}@example.com>`,
  ];
  return [...headers, "", "Where is my order?", ""].join("\r\n");
}

export async function startStore(addresses: string[]): Promise<Dovecot> {
  const root = temporaryFolder();
  const names = Array.from({ length: MAILS }, (_, index) => `${1_000_000_000 + index}.bench:2,S`);
  for (const name of names) writeFileSync(join(root, name), letter());
  for (const address of addresses) {
    for (const part of ["cur", "new", "tmp"])
      mkdirSync(join(root, address, part), { recursive: true });
    for (const name of names) linkSync(join(root, name), join(root, address, "cur", name));
  }
  await giveToDovecot(root);
  return Dovecot.start(`
mail_location = maildir:${root}/%u

passdb {
  driver = static
  master = yes
  args = password=@PASSWORD@
}

# Each process takes an inotify instance, of which Linux gives a user as few as 128.
service imap {
  service_count = 0
  client_limit = 100
}
`);
}
