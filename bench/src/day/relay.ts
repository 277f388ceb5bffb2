// The ways into Dovecot's LMTP: from Postern, and from outside the site.

import assert from "node:assert/strict";
import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { createInterface } from "node:readline";

export interface Relay extends Disposable {
  port: number;
}

/**
 * For a mail with one recipient, SMTP differs from LMTP only in its first word. This relay has no
 * queue, so Postern gets Dovecot's own answer, or loses it when Dovecot stops.
 */
export async function startRelay(lmtpPort: number): Promise<Relay> {
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: lmtpPort, host: "127.0.0.1", noDelay: true });
    near.once("data", (hello: Buffer) => {
      far.write(hello.toString("latin1").replace(/^EHLO/, "LHLO"), "latin1");
      near.pipe(far);
    });
    near.on("error", () => undefined).on("close", () => far.end());
    far.on("error", () => near.destroy()).pipe(near);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return { port: (server.address() as AddressInfo).port, [Symbol.dispose]: () => server.close() };
}

/** No line of `mail` may begin with a dot. */
export async function deliver(lmtpPort: number, address: string, mail: string): Promise<void> {
  const socket = connect({ port: lmtpPort, host: "127.0.0.1", noDelay: true });
  const commands = ["LHLO example.net", "MAIL FROM:<>", `RCPT TO:<${address}>`, "DATA", `${mail}.`];
  try {
    for await (const line of createInterface({ input: socket, crlfDelay: Infinity })) {
      assert.match(line, /^[23]/);
      if (line[3] === "-") continue;
      const command = commands.shift();
      if (command === undefined) return;
      socket.write(`${command}\r\n`);
    }
    throw new Error("Dovecot hung up");
  } finally {
    socket.on("error", () => undefined).destroy();
  }
}
