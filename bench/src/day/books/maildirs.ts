// The mail that was really delivered, read from Dovecot's files and not through Postern.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { join } from "node:path";

import type { Store } from "../store.js";

/** Dovecot names a file after the moment of its delivery. The seeded ones have other names. */
const DELIVERED = /^(\d+)\.M(\d+)P/;

export interface Delivered {
  user: number;
  folder: "inbox" | "sent";
  at: number;
  messageId: string;
  draftId: string | undefined;
}

export async function readDelivered(store: Store, user: number): Promise<Delivered[]> {
  const maildir = store.maildir(user);
  return [
    ...(await readFolder(maildir)).map((mail) => ({ user, folder: "inbox" as const, ...mail })),
    ...(await readFolder(join(maildir, ".Sent"))).map((mail) => ({
      user,
      folder: "sent" as const,
      ...mail,
    })),
  ];
}

/** Dovecot moves a file from `new` to `cur` when it first sees it, which may be during this. */
async function readFolder(folder: string): Promise<Omit<Delivered, "user" | "folder">[]> {
  const byName = new Map<string, Omit<Delivered, "user" | "folder">>();
  for (const part of ["new", "cur"]) {
    for (const name of await readdir(join(folder, part))) {
      const [, seconds, microseconds] = DELIVERED.exec(name) ?? [];
      const file = join(folder, part, name);
      const text = seconds === undefined ? undefined : readUnlessMoved(file);
      if (text === undefined) continue;
      const at = Number(seconds) * 1000 + Number(microseconds) / 1000;
      byName.set(name.replace(/:.*/, ""), { at, ...identify(file, text) });
    }
  }
  return [...byName.values()];
}

function readUnlessMoved(file: string): string | undefined {
  try {
    return readFileSync(file, "latin1");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw error;
  }
}

function identify(file: string, text: string): Pick<Delivered, "messageId" | "draftId"> {
  const [header = ""] = text.split(/\r?\n\r?\n/, 1);
  const messageId = /^Message-ID:\s*<(.+)>/im.exec(header)?.[1];
  assert(messageId, `${file} has no Message-ID`);
  return { messageId, draftId: /^Subject:\s*Draft\s+([\da-f-]{36})\s*$/m.exec(header)?.[1] };
}
