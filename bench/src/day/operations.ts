// The operations of documents/day.graphql, and what the benchmark reads of their replies.

import { readFileSync } from "node:fs";
import { join } from "node:path";

import { parse, print, separateOperations, stripIgnoredCharacters } from "graphql";

import { BENCH } from "../files.js";

const DOCUMENTS = new Map(
  Object.entries(
    separateOperations(parse(readFileSync(join(BENCH, "documents/day.graphql"), "utf8"))),
  ).map(([name, document]) => [name, stripIgnoredCharacters(print(document))]),
);

interface Threads {
  list: { nodes: { latest: { id: string; seen: boolean } }[] };
}

interface Edited {
  done: { draft: { revision: number } };
}

export interface Replies {
  SignIn: Threads & { me: { changeCursor: string; defaultIdentity: { id: string } } };
  List: Threads;
  Open: { message: { html: string | null } | null };
  Mark: object;
  SearchMail: { list: { nodes: object[]; complete: boolean } };
  SearchDrafts: object;
  Create: Edited;
  Save: Edited;
  Send: Edited;
}

export interface Events {
  changeEvents: {
    cursor: string;
    kind: string;
    node: { id: string; revision?: number; status?: string } | null;
  };
  inboxChanges: {
    cursor: string;
    reset: boolean;
    mailbox: { role: string | null };
    arrived: { messageId: string }[];
  };
}

export interface GraphqlError {
  message: string;
  extensions?: { code?: string };
}

export function documentOf(name: keyof Replies | "Changes" | "Inboxes"): string {
  return DOCUMENTS.get(name) ?? "";
}
