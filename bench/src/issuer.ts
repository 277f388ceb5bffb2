// As much of a Keycloak realm as it takes to verify tokens.

import { generateKeyPairSync, randomUUID, sign } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

import { sessionId, userId, username } from "./users.js";

export const AUDIENCE = "postern";
const KEY_ID = "bench";
/** Fixed, since Postern rewrites a profile when it meets a token newer than the seeded one. */
const ISSUED_AT = 1_700_000_000;
const DAY_SECONDS = 86_400;

export interface Issuer extends Disposable {
  url: string;
  token(user: number, role?: string): string;
  /** That of the client's service account. */
  programToken(clientId: string, roles?: string[]): string;
}

export async function startIssuer(): Promise<Issuer> {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/realms/bench`;

  const key = { ...publicKey.export({ format: "jwk" }), kid: KEY_ID, use: "sig", alg: "RS256" };
  const documents = new Map<string | undefined, object>([
    ["/realms/bench/.well-known/openid-configuration", { issuer: url, jwks_uri: `${url}/certs` }],
    ["/realms/bench/certs", { keys: [key] }],
  ]);
  server.on("request", (request, response) => {
    const document = documents.get(request.url);
    response.writeHead(document ? 200 : 404, { "content-type": "application/json" });
    response.end(JSON.stringify(document ?? {}));
  });

  function tokenOf(said: object): string {
    const signed = [{ alg: "RS256", typ: "JWT", kid: KEY_ID }, said]
      .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
      .join(".");
    return `${signed}.${sign("sha256", Buffer.from(signed), privateKey).toString("base64url")}`;
  }

  const tokens = new Map<string, string>();
  return {
    url,
    token(user, role = "offline_access") {
      const name = `${user} ${role}`;
      let token = tokens.get(name);
      if (token === undefined) {
        token = tokenOf(claims(url, user, role));
        tokens.set(name, token);
      }
      return token;
    },
    programToken(clientId, roles = []) {
      const names = { azp: clientId, client_id: clientId, sub: clientId };
      return tokenOf({ ...validity(url), ...names, realm_access: { roles } });
    },
    [Symbol.dispose]: () => server.close().closeAllConnections(),
  };
}

function validity(issuer: string): object {
  return {
    iss: issuer,
    aud: AUDIENCE,
    typ: "Bearer",
    jti: randomUUID(),
    iat: ISSUED_AT,
    exp: Math.floor(Date.now() / 1000) + DAY_SECONDS,
  };
}

function claims(issuer: string, user: number, role: string): object {
  return {
    ...validity(issuer),
    azp: "mail-app",
    sub: userId(user),
    sid: sessionId(user),
    scope: "openid profile email",
    realm_access: { roles: ["default-roles-bench", role] },
    preferred_username: username(user),
    email: `${username(user)}@example.com`,
    email_verified: true,
    given_name: "Robin",
    family_name: "Lindqvist",
    locale: "en",
  };
}
