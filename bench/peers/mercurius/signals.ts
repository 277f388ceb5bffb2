// Wakes subscribers on other nodes as Postern does: after the commit, in batches, so that NOTIFY's
// lock does not make commits wait for each other.

import { randomUUID } from "node:crypto";

import { prepared } from "./database.js";

const BATCH_MS = 10;
const TOPICS_A_PAYLOAD = 14;

const node = randomUUID();
const unsent = new Set<string>();
const notify = prepared(
  "notify",
  "SELECT pg_notify('postern', payload) FROM unnest($1::text[]) AS payload",
);

export function signal(userId: string): void {
  if (unsent.size === 0) setTimeout(flush, BATCH_MS);
  unsent.add(`user:${userId}`);
}

function flush(): void {
  const topics = [...unsent];
  unsent.clear();
  const payloads = [];
  while (topics.length > 0) payloads.push([node, ...topics.splice(0, TOPICS_A_PAYLOAD)].join("\n"));
  notify([payloads]).catch(console.error);
}
