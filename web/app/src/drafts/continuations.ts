// Which of our drafts goes on with which draft of another program. Its id begins with a hash of that message's id, so
// every browser can tell without storing anything.

import { ask } from "../api/client";
import { NewestDrafts } from "./operations";

/** The first half of a UUID of version 8, from FNV-1a. */
function prefixOf(messageId: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(messageId)) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return hash
    .toString(16)
    .padStart(16, "0")
    .replace(/.(.{8})(.{4})(.{3})/, "$1-$2-8$3-");
}

/** The second half is random, since a deleted draft keeps its id. */
export function newContinuationId(messageId: string): string {
  const digits = Array.from(crypto.getRandomValues(new Uint8Array(15)), (byte) => (byte % 16).toString(16)).join("");
  return `${prefixOf(messageId)}8${digits.slice(0, 3)}-${digits.slice(3)}`;
}

export function continuationAmong(drafts: { id: string }[], messageId: string): string | undefined {
  const prefix = prefixOf(messageId);
  return drafts.find(({ id }) => id.startsWith(prefix))?.id;
}

export async function findContinuation(messageId: string): Promise<string | undefined> {
  return continuationAmong((await ask(NewestDrafts, {})).drafts.nodes, messageId);
}
