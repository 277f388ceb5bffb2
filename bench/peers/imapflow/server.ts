// One inbox behind Fastify. Its connection stays open and selected, so no request needs a lock.

import { readFileSync } from "node:fs";

import Fastify from "fastify";
import { ImapFlow } from "imapflow";

import { required } from "../environment.js";
import { newest } from "./list.js";
import { open } from "./open.js";

const client = new ImapFlow({
  host: required("IMAP_HOST"),
  port: Number(required("IMAP_PORT")),
  secure: true,
  tls: { ca: readFileSync(required("CA_FILE")) },
  auth: { user: required("IMAP_USER"), pass: required("IMAP_PASSWORD") },
  logger: false,
  // Each costs time on loopback: deflating, and leaving IDLE before a command.
  disableCompression: true,
  disableAutoIdle: true,
});
client.on("close", () => process.exit(1));
await client.connect();
await client.mailboxOpen("INBOX");

const app = Fastify();
app.get("/readyz", () => "ready");
app.post<{ Body: { first: number } }>("/list", async ({ body }) => ({
  data: { mailbox: { messages: await newest(client, body.first) } },
}));
app.post<{ Body: { id: string } }>("/open", async ({ body }) => ({
  data: { message: await open(client, body.id) },
}));
await app.listen({ host: "127.0.0.1", port: Number(required("PORT")) });
