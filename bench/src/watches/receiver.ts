import { once } from "node:events";
import { createServer } from "node:https";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";

import type { Certificate } from "./certificate.js";

export interface Receiver extends Disposable {
  url: string;
  /** By the mailbox's id, when each of its webhooks came. */
  times: Map<string, number[]>;
}

export async function startReceiver(certificate: Certificate): Promise<Receiver> {
  const times = new Map<string, number[]>();
  const server = createServer(certificate, (request, response) => {
    void json(request).then((event) => {
      const { identityId } = (event as { data: { identityId: string } }).data;
      times.set(identityId, [...(times.get(identityId) ?? []), performance.now()]);
      response.end();
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    url: `https://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    times,
    [Symbol.dispose]: () => server.close().closeAllConnections(),
  };
}
