// No contestant may gain time by skipping a check of the caller.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";

import type { Database } from "../postgres.js";
import type { Rig } from "../rig.js";
import type { Server } from "../servers.js";
import { sessionId, userId } from "../users.js";

export const REFUSED_USER = 7;

/** The request must be one that REFUSED_USER may make. The database is left as it was. */
export async function checkRefusals(
  rig: Rig,
  server: Server,
  database: Database,
  query: string,
  variables: object = {},
): Promise<void> {
  const token = rig.issuer.token(REFUSED_USER);
  const assertRefused = async (what: string, bearer: string): Promise<void> => {
    const reply = await server.post(bearer, query, variables);
    const isRefused = reply.includes("UNAUTHENTICATED") && !reply.includes('"id"');
    assert(isRefused, `${server.name} answered ${what} with ${reply.slice(0, 300)}`);
  };
  // Whatever a server remembers, it now has.
  await server.ask(token, query, variables);

  const signature = /[^.]+$/;
  await assertRefused(
    "a wrong signature",
    token.replace(signature, signature.exec(rig.issuer.token(1))?.[0] ?? ""),
  );

  const setEnabled = "UPDATE users SET enabled = $2 WHERE id = $1";
  await database.rows(setEnabled, userId(REFUSED_USER), false);
  await assertRefused("a disabled user", token);
  await database.rows(setEnabled, userId(REFUSED_USER), true);

  const digest = createHash("sha256")
    .update(`session:${sessionId(REFUSED_USER)}`)
    .digest("base64");
  await database.rows("INSERT INTO ended_sessions (digest, ended_at) VALUES ($1, now())", digest);
  await assertRefused("an ended session", token);
  await database.rows("DELETE FROM ended_sessions WHERE digest = $1", digest);
}
