// How much memory Postern needs to pass on a large attachment.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

import { growthBytes } from "../memory.js";
import { FILES, LARGE_FILE_BYTES, SMALL_FILE_BYTES } from "./accounts.js";
import { fileBytes } from "./mime.js";
import { addAccount, type Postern, startDev } from "./readers.js";

/** A server that reads ahead of a slow client fills its memory meanwhile. */
const STALL_MS = 1000;

const IDS = "query ($id: ID!) { mailbox(id: $id) { messages { nodes { id } } } }";
const LINKS = "query ($id: ID!) { message(id: $id) { attachments { link } } }";

/** In a new process, where no memory freed after earlier work can hide the growth. */
export async function downloadGrowth(binary: string): Promise<number> {
  await using postern = await startDev(binary);
  const { server, token } = postern;
  const { mailbox } = await server.ask<{ mailbox: { messages: { nodes: { id: string }[] } } }>(
    token,
    IDS,
    { id: await addAccount(postern, FILES) },
  );
  const [small, large] = mailbox.messages.nodes;
  assert(small && large && server.pid !== undefined);
  // Opens the connection and pages in the code, which are not the cost of a file's size.
  await download(postern, small.id, SMALL_FILE_BYTES, 0);
  return await growthBytes(server.pid, () =>
    download(postern, large.id, LARGE_FILE_BYTES, STALL_MS),
  );
}

async function download(
  { server, token }: Postern,
  id: string,
  length: number,
  stallMs: number,
): Promise<void> {
  const { message } = await server.ask<{ message: { attachments: { link: string }[] } }>(
    token,
    LINKS,
    { id },
  );
  assert(message.attachments[0], "the message has no attachment");
  const response = await fetch(message.attachments[0].link);
  assert.equal(response.status, 200);
  await sleep(stallMs);
  const bytes = Buffer.from(await response.arrayBuffer());
  assert(
    bytes.equals(fileBytes(length)),
    `the ${bytes.length} bytes differ from the file's ${length}`,
  );
}
