import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";

export interface Cable {
  port: number;
  /** Drops every connection, and each new one until `mend`. */
  cut: () => void;
  /** Lets so many more of the clients' writes through, and is then cut. */
  cutAfter: (writes: number) => void;
  mend: () => void;
  close: () => void;
}

/** A way to a port on this machine that a test can cut. */
export async function cableTo(port: number): Promise<Cable> {
  const sockets = new Set<Socket>();
  let [isCut, writesLeft] = [false, Infinity];
  const server = createServer((near) => {
    if (isCut) return void near.destroy();
    const far = connect(port, "127.0.0.1");
    near.on("data", () => writesLeft-- === 0 && cut());
    for (const [from, to] of [
      [near, far],
      [far, near],
    ] as const) {
      sockets.add(from);
      from.pipe(to);
      from.on("error", () => to.destroy()).on("close", () => sockets.delete(from));
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");

  function cut() {
    isCut = true;
    for (const socket of sockets) socket.destroy();
  }
  return {
    port: (server.address() as AddressInfo).port,
    cut,
    cutAfter: (writes) => (writesLeft = writes),
    mend: () => ([isCut, writesLeft] = [false, Infinity]),
    close() {
      cut();
      server.close();
    },
  };
}
