// Mocks of the web and name servers that discovery asks, so that it leaves the machine for neither.

import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

const server = (tag: string, type: string, port: number, security: string) =>
  `<${tag} type="${type}"><hostname>localhost</hostname><port>${port}</port>
   <socketType>${security}</socketType><username>%EMAILADDRESS%</username></${tag}>`;

const dovecot = `<clientConfig><emailProvider>
  ${server("incomingServer", "imap", 10993, "SSL")}${server("outgoingServer", "smtp", 10587, "STARTTLS")}
</emailProvider></clientConfig>`;

/** `home.example` is hosted by the real Dovecot. Nothing is known of any other domain. */
export async function mockDiscovery(): Promise<{ settings: Record<string, string>; stop: () => void }> {
  const web = createServer((request, response) => {
    if (request.url === "/home.example") response.end(dovecot);
    else response.writeHead(404).end();
  }).listen(0, "127.0.0.1");

  const names = createSocket("udp4").bind(0, "127.0.0.1");
  names.on("message", (question, peer) => {
    // The question itself, flagged as an answer that says "no such name".
    question.writeUInt16BE(0x8183, 2);
    names.send(question, peer.port, peer.address);
  });

  await Promise.all([once(web, "listening"), once(names, "listening")]);
  return {
    settings: {
      // By name, since discovery fetches from no bare IP address.
      POSTERN_DISCOVERY__URLS: `http://localhost:${(web.address() as AddressInfo).port}/{domain}`,
      POSTERN_DISCOVERY__NAMESERVER: `127.0.0.1:${names.address().port}`,
    },
    stop() {
      web.close();
      names.close();
    },
  };
}
