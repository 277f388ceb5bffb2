// The accounts on the Dovecot of `scripts/services`, which keeps their mail between runs.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";

import { ImapFlow } from "imapflow";

import { progress } from "../rig.js";
import { everydayMail, type Mail, mailWithFile } from "./messages.js";

export const DOVECOT = {
  // The only name in its certificate.
  host: "localhost",
  port: 10993,
  password: "secret",
  caFile: join(process.env.SERVICES_DIR ?? "/tmp/postern-services", "ca.pem"),
};

export interface Account {
  address: string;
  messages: number;
  /** Numbers count from 1, the oldest. */
  mail: (number: number, to: string) => Mail;
}

/** Raise it when the messages change, as a filled inbox is never written again. */
const VERSION = 1;
const address = (name: string): string => `bench-${name}-${VERSION}@example.com`;

export const LARGE_FILE_BYTES = 25_000_000;
export const SMALL_FILE_BYTES = 10_000;

export const LARGE: Account = { address: address("large"), messages: 20_000, mail: everydayMail };
export const SMALL: Account = { address: address("small"), messages: 2_000, mail: everydayMail };
export const FILES: Account = {
  address: address("files"),
  messages: 2,
  mail: (number, to) =>
    mailWithFile(number, to, number === 1 ? LARGE_FILE_BYTES : SMALL_FILE_BYTES),
};

/** Appends what the inbox lacks, so an interrupted seeding goes on where it stopped. */
export async function seed({ address, messages, mail }: Account): Promise<void> {
  let client;
  try {
    client = new ImapFlow({
      host: DOVECOT.host,
      port: DOVECOT.port,
      secure: true,
      tls: { ca: readFileSync(DOVECOT.caFile) },
      auth: { user: address, pass: DOVECOT.password },
      logger: false,
    });
    await client.connect();
  } catch (cause) {
    throw new Error("cannot sign in to Dovecot; run `scripts/services start dovecot`", { cause });
  }
  try {
    const status = await client.status("INBOX", { messages: true });
    const present = status ? status.messages : undefined;
    assert(present !== undefined && present <= messages, `${address} holds other mail`);
    for (let number = present + 1; number <= messages; number++) {
      const { source, flags, receivedAt } = mail(number, address);
      assert(await client.append("INBOX", source, flags, receivedAt), "Dovecot refused a message");
      if (number % 1000 === 0) progress(`seeding ${address}: ${number} of ${messages}`);
    }
  } finally {
    client.close();
  }
}
