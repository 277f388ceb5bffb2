// A mail provider whose password can be changed, and which can go down. The real Dovecot stands behind it.

import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";

export interface Provider {
  port: number;
  /** Ends every connection, as a provider does at a change of password. */
  change: (to: { password?: string; isUp?: boolean }) => void;
  close: () => void;
}

const DOVECOT = { port: 10143, password: "secret" };

export async function startProvider(address: string, password: string): Promise<Provider> {
  const state = { password, isUp: true };
  const sockets = new Set<Socket>();
  const signIn = (given: string) => Buffer.from(`\0${address}\0${given}`).toString("base64");

  const server = createServer((near) => {
    if (!state.isUp) return void near.destroy();
    const far = connect(DOVECOT.port, "127.0.0.1");
    sockets.add(near);
    far.pipe(near);
    far.on("error", () => near.destroy());
    near.on("error", () => far.destroy()).on("close", () => far.destroy());

    let tag: string | undefined;
    near.setEncoding("latin1").on("data", (text: string) => {
      tag = /^(\S+) (AUTHENTICATE|LOGIN) /m.exec(text)?.[1] ?? tag;
      if (text.includes(signIn(state.password))) {
        tag = undefined;
        far.write(text.replace(signIn(state.password), signIn(DOVECOT.password)), "latin1");
      } else if (tag && !/AUTHENTICATE \S+\r\n$/.test(text)) {
        // Not left to Dovecot, which would slow down every other test's sign-in for it.
        near.write(`${tag} NO [AUTHENTICATIONFAILED] Authentication failed (0.001 + 2.000 secs).\r\n`);
      } else far.write(text, "latin1");
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");

  function change(to: Partial<typeof state>) {
    Object.assign(state, to);
    for (const socket of sockets) socket.destroy();
  }
  return {
    port: (server.address() as AddressInfo).port,
    change,
    close() {
      change({ isUp: false });
      server.close();
    },
  };
}
