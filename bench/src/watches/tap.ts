// Gives Dovecot TLS, and so can see which inboxes are watched and when Dovecot announces a mail.

import { once } from "node:events";
import { type AddressInfo, connect } from "node:net";
import { createServer, type TLSSocket } from "node:tls";

import type { Certificate } from "./certificate.js";

export interface Tap extends Disposable {
  port: number;
  /** The number of mailboxes with a connection in IDLE. */
  watched(): number;
  /** Resolves with the time of the next announcement. */
  notice(address: string): Promise<number>;
}

export async function startTap(dovecotPort: number, certificate: Certificate): Promise<Tap> {
  const idling = new Map<TLSSocket, string>();
  const awaited = new Map<string, (at: number) => void>();
  const server = createServer({ ...certificate, noDelay: true }, (near) => {
    const far = connect({ port: dovecotPort, host: "127.0.0.1", noDelay: true });
    let address = "";
    near.on("data", (bytes: Buffer) => {
      address ||= actedFor(bytes.toString("latin1"));
      idling.delete(near);
    });
    far.on("data", (bytes: Buffer) => {
      const text = bytes.toString("latin1");
      if (text.includes("+ idling")) idling.set(near, address);
      if (text.includes(" EXISTS\r\n")) awaited.get(address)?.(performance.now());
    });
    near.on("close", () => idling.delete(near));
    near.on("error", () => far.destroy()).pipe(far);
    far.on("error", () => near.destroy()).pipe(near);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    port: (server.address() as AddressInfo).port,
    watched: () => new Set(idling.values()).size,
    notice: (address) => new Promise((resolve) => awaited.set(address, resolve)),
    [Symbol.dispose]: () => server.close(),
  };
}

/** The first of SASL PLAIN's three names, or nothing if these commands hold none. */
function actedFor(commands: string): string {
  const decoded = commands.split(/\s+/).map((word) => Buffer.from(word, "base64").toString());
  return decoded.find((text) => text.includes("\0master\0"))?.split("\0")[0] ?? "";
}
