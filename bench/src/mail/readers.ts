// Postern and its peer, each signed in to an inbox, and the requests that read it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync } from "node:fs";
import { join } from "node:path";

import { BENCH, SCRATCH } from "../files.js";
import { freePort, Server } from "../servers.js";
import { type Account, DOVECOT } from "./accounts.js";

export const PAGE_SIZE = 50;

const LIST = readFileSync(join(BENCH, "documents/mail-list.graphql"), "utf8");
const OPEN = readFileSync(join(BENCH, "documents/mail-open.graphql"), "utf8");
const CREATE = `mutation ($input: IdentityCreateInput!) {
  identityCreate(input: $input) { userErrors { code message } identity { mailbox(role: INBOX) { id } } }
}`;

export interface Request {
  url: string;
  token: string;
  body: string;
}

export interface Reader {
  server: Server;
  list: (after?: string) => Request;
  open: (id: string) => Request;
}

export interface Postern extends AsyncDisposable {
  server: Server;
  token: string;
}

export async function startDev(binary: string): Promise<Postern> {
  const port = await freePort();
  const data = ["--data-dir", mkdtempSync(join(SCRATCH, "dev-"))];
  const env = {
    POSTERN_MAIL__ALLOW_PRIVATE_HOSTS: "true",
    POSTERN_MAIL__CA_FILE: DOVECOT.caFile,
    POSTERN_LIMITS__REQUESTS_PER_SECOND: "0",
    POSTERN_LOG__LEVEL: "warn",
  };
  const server = new Server("Postern", [binary, "dev", "--port", String(port), ...data], env, port);
  await server.ready();
  const token = execFileSync(binary, ["token", "--user", "reader", ...data], {
    encoding: "utf8",
    env: {},
  }).trim();
  return { server, token, [Symbol.asyncDispose]: () => server.stop() };
}

/** Adds the account as a remote identity, and returns the id of its inbox. */
export async function addAccount({ server, token }: Postern, account: Account): Promise<string> {
  const { host, port, password } = DOVECOT;
  const imap = { host, port, security: "TLS", password };
  const { identityCreate } = await server.ask<{
    identityCreate: { identity: { mailbox: { id: string } } };
  }>(token, CREATE, { input: { identifier: account.address, protocol: "IMAP", imap } });
  return identityCreate.identity.mailbox.id;
}

export async function posternReader(postern: Postern, account: Account): Promise<Reader> {
  const { server, token } = postern;
  const mailboxId = await addAccount(postern, account);
  const request = (query: string, variables: object): Request => ({
    url: server.url,
    token,
    body: JSON.stringify({ query, variables }),
  });
  return {
    server,
    list: (after) => request(LIST, { mailboxId, first: PAGE_SIZE, after }),
    open: (id) => request(OPEN, { id }),
  };
}

/** It lists only the first page, and checks no token. */
export async function startImapFlow(
  account: Account,
  processes: number,
): Promise<Reader & AsyncDisposable> {
  const port = await freePort();
  const env = {
    NODE_ENV: "production",
    PROCESSES: String(processes),
    PORT: String(port),
    IMAP_HOST: DOVECOT.host,
    IMAP_PORT: String(DOVECOT.port),
    IMAP_USER: account.address,
    IMAP_PASSWORD: DOVECOT.password,
    CA_FILE: DOVECOT.caFile,
  };
  const main = join(BENCH, "dist/peers/imapflow/main.js");
  const server = await new Server("ImapFlow", [process.execPath, main], env, port).ready();
  const request = (path: string, body: object): Request => ({
    url: new URL(path, server.url).href,
    token: "none",
    body: JSON.stringify(body),
  });
  return {
    server,
    list: () => request("/list", { first: PAGE_SIZE }),
    open: (id) => request("/open", { id }),
    [Symbol.asyncDispose]: () => server.stop(),
  };
}

/** The reply's data, which must have come with no error, and the reply's length. */
export async function send({
  url,
  token,
  body,
}: Request): Promise<{ data: unknown; bytes: number }> {
  const response = await fetch(url, {
    method: "POST",
    headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
    body,
  });
  const text = await response.text();
  const { data, errors } = JSON.parse(text) as { data?: unknown; errors?: unknown };
  assert(data && !errors, `${url} answered ${text.slice(0, 500)}`);
  return { data, bytes: Buffer.byteLength(text) };
}
