import { createHash, createPublicKey, type JsonWebKey } from "node:crypto";

import { createVerifier } from "fast-jwt";
import mercurius from "mercurius";

import { required } from "../environment.js";

interface Claims {
  sub: string;
  sid: string;
  iat: number;
  typ: string;
}

/** The values of $1 to $4 in a statement that has `MAY_ENTER`. */
export type Session = [userId: string, sessionDigest: string, userDigest: string, issuedAt: number];

/** The user is not disabled, and neither this session nor all of theirs have been logged out. */
export const MAY_ENTER = `users.id = $1 AND users.enabled AND NOT EXISTS (
  SELECT FROM ended_sessions WHERE digest IN ($2, $3) AND ended_at > to_timestamp($4))`;

const issuer = required("ISSUER");
const { keys } = (await (await fetch(`${issuer}/certs`)).json()) as { keys: [JsonWebKey] };
const verify = createVerifier({
  key: createPublicKey({ key: keys[0], format: "jwk" }).export({ type: "spki", format: "pem" }),
  algorithms: ["RS256"],
  allowedIss: issuer,
  allowedAud: required("AUDIENCE"),
  requiredClaims: ["iss", "aud", "exp", "iat", "sub"],
  cache: 10_000,
  // Spares hashing the token on every request.
  cacheKeyBuilder: (token) => token,
});

/** The verifier's cache hands back the same claims, so the digests are made once a token. */
const sessions = new WeakMap<Claims, Session>();

export function sessionOf(authorization: string | undefined): Session {
  let claims: Claims;
  try {
    claims = verify(authorization?.slice("Bearer ".length) ?? "") as Claims;
  } catch {
    throw refusal();
  }
  if (claims.typ !== "Bearer") throw refusal();
  let session = sessions.get(claims);
  if (!session) {
    session = [
      claims.sub,
      digest(`session:${claims.sid}`),
      digest(`user:${claims.sub}`),
      claims.iat,
    ];
    sessions.set(claims, session);
  }
  return session;
}

export function refusal(): Error {
  return new mercurius.ErrorWithProps("The token is refused.", { code: "UNAUTHENTICATED" }, 401);
}

export function digest(text: string): string {
  return createHash("sha256").update(text).digest("base64");
}
