// Before anything is timed: both contestants must give the same answers, and the right ones.

import assert from "node:assert/strict";

import sanitizeHtml from "sanitize-html";

import type { Account } from "./accounts.js";
import { everydayMail, isHtml } from "./messages.js";
import { PAGE_SIZE, type Reader, type Request, send } from "./readers.js";

/** Servers cut an excerpt at different lengths. */
const COMPARED_CHARS = 50;

interface Page {
  nodes: { id: string; receivedAt: string; excerpt: string; hasAttachments: boolean }[];
  pageInfo: { endCursor: string };
}

interface Opened {
  html: string;
  hasRemoteImages: boolean;
}

async function list(request: Request): Promise<Page> {
  const { data } = await send(request);
  return (data as { mailbox: { messages: Page } }).mailbox.messages;
}

/** Walks to a page, counted from 1, and checks that it holds the messages that belong there. */
export async function pageRequest(
  reader: Reader,
  account: Account,
  page: number,
): Promise<Request> {
  let request = reader.list();
  for (let passed = 1; passed < page; passed++)
    request = reader.list((await list(request)).pageInfo.endCursor);

  const { nodes } = await list(request);
  const newest = account.messages - (page - 1) * PAGE_SIZE;
  assert.deepEqual(
    nodes.map(({ receivedAt }) => new Date(receivedAt)),
    Array.from({ length: PAGE_SIZE }, (_, index) => everydayMail(newest - index, "").receivedAt),
  );
  assert(
    nodes.every(({ excerpt }) => excerpt.length >= COMPARED_CHARS),
    `${reader.server.name} gave an empty or short excerpt`,
  );
  return request;
}

/** Opens each HTML message of the first page. */
export async function openRequests(reader: Reader, account: Account): Promise<Request[]> {
  const { nodes } = await list(reader.list());
  return nodes
    .filter((_, index) => isHtml(account.messages - index))
    .map(({ id }) => reader.open(id));
}

export async function checkSameList(ours: Request, theirs: Request): Promise<void> {
  const comparable = async (request: Request): Promise<object[]> => {
    const { nodes } = await list(request);
    assert(
      nodes.some(({ hasAttachments }) => hasAttachments),
      "no attachment is marked",
    );
    return nodes.map((node) => ({
      ...node,
      id: undefined,
      receivedAt: new Date(node.receivedAt),
      excerpt: node.excerpt.slice(0, COMPARED_CHARS),
    }));
  };
  assert.deepEqual(await comparable(ours), await comparable(theirs));
}

export async function checkSameMessages(ours: Request[], theirs: Request[]): Promise<void> {
  const comparable = async (request: Request): Promise<object> => {
    const { message } = (await send(request)).data as { message: Opened };
    assert.match(message.html, /<h2[^>]* style="[^"]*font-size: ?20px/, "styles were not inlined");
    assert.doesNotMatch(message.html, /\ssrc="http/, "a remote picture was kept");
    // The markup differs between sanitisers, but the words must not.
    const words = sanitizeHtml(message.html, { allowedTags: [] }).replace(/\s/g, "");
    return { ...message, id: undefined, html: words };
  };
  assert.deepEqual(
    await Promise.all(ours.map(comparable)),
    await Promise.all(theirs.map(comparable)),
  );
}
