import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readdir, readFile, rename, utimes, writeFile } from "node:fs/promises";
import path from "node:path";
import { text } from "node:stream/consumers";
import { connect } from "node:tls";
import { expect } from "@playwright/test";

export const servicesDir = process.env.SERVICES_DIR ?? "/tmp/postern-services";

/** What the SMTP sink has received for an address, with quoted-printable undone as far as ASCII goes. */
export async function mailsTo(address: string): Promise<string[]> {
  const folder = path.join(servicesDir, "mail", address);
  const names = await readdir(folder).catch(() => []);
  const mails = await Promise.all(names.sort().map((name) => readFile(path.join(folder, name), "utf8")));
  return mails.map((mail) =>
    mail
      .replace(/=\r?\n/g, "")
      .replaceAll("=3D", "=")
      .replaceAll("\r\n", "\n"),
  );
}

/** Waits for a mailed link to a page of the app. */
export async function mailedLink(address: string, page: string): Promise<string> {
  const find = async () => new RegExp(`${page}#token=[\\w-]+`).exec((await mailsTo(address)).join())?.[0];
  await expect.poll(find, { message: `a link to ${page}` }).toBeDefined();
  return (await find()) ?? "";
}

/** A mail from the front desk, in plain text, but for what `headers` say otherwise. */
export function mail(headers: Record<string, string>, body: string): string {
  const all = {
    From: "Front desk <desk@elsewhere.example>",
    Date: new Date().toUTCString(),
    "Message-ID": `<${randomUUID()}@elsewhere.example>`,
    "Content-Type": "text/plain; charset=utf-8",
    ...headers,
  };
  return [...Object.entries(all).map(([name, value]) => `${name}: ${value}`), "", body, ""].join("\r\n");
}

/** Gives the real Dovecot these commands, as another mail program would, and expects each to succeed. */
export async function imap(address: string, ...commands: string[]): Promise<string> {
  const socket = connect({
    host: "127.0.0.1",
    servername: "localhost",
    port: 10993,
    ca: await readFile(path.join(servicesDir, "ca.pem")),
  });
  // Before its greeting, Dovecot hangs up on more than its buffer holds.
  await once(socket, "readable");
  socket.write([`LOGIN ${address} secret`, ...commands, "LOGOUT"].map((line, n) => `a${n} ${line}\r\n`).join(""));
  const answers = await text(socket);
  expect(answers.match(/^a\d+ OK/gm), answers.slice(-500)).toHaveLength(commands.length + 2);
  return answers;
}

/** Puts mail into an inbox of the real Dovecot. */
export async function deliver(address: string, ...sources: string[]): Promise<void> {
  await imap(address, `APPEND INBOX ${sources.map((one) => `{${Buffer.byteLength(one)}+}\r\n${one}`).join(" ")}`);
}

/** Puts a mail into a Maildir of `postern dev`: `alice` or `alice/work`. */
export async function drop(
  dataDir: string,
  maildir: string,
  source: string,
  receivedAt = new Date(),
  mark?: "seen",
): Promise<void> {
  const name = `${Math.floor(receivedAt.getTime() / 1000)}.${randomUUID()}`;
  const file = path.join(dataDir, name);
  await writeFile(file, source);
  await utimes(file, receivedAt, receivedAt);
  await rename(file, path.join(dataDir, "maildir", maildir, mark ? `cur/${name}:2,S` : `new/${name}`));
}
