import assert from "node:assert/strict";

import { HOME, HOME_VARIABLES } from "../files.js";
import type { Rig } from "../rig.js";
import type { Server } from "../servers.js";
import { userId, USERS } from "../users.js";

interface Home {
  me: { id: string; identities: unknown[] };
  drafts: { edges: unknown[] };
  notifications: { edges: unknown[] };
}

const SAMPLE = [1, 2, 137, 500, 863, USERS];

/** Each user gets their own, full home. Returns the bytes of a reply, which are the same for all. */
export async function checkHome(rig: Rig, server: Server): Promise<number> {
  const lengths = new Set<number>();
  for (const user of SAMPLE) {
    const { me, drafts, notifications } = await server.ask<Home>(
      rig.issuer.token(user),
      HOME,
      HOME_VARIABLES,
    );
    assert.deepEqual(
      [me.id, me.identities.length, drafts.edges.length, notifications.edges.length],
      [userId(user), 3, 20, 10],
    );
    lengths.add(Buffer.byteLength(await server.post(rig.issuer.token(user), HOME, HOME_VARIABLES)));
  }
  assert.equal(lengths.size, 1, `the replies of ${server.name} differ in length`);
  return Math.max(...lengths);
}

/** For servers on one database. */
export async function checkSameHome(rig: Rig, servers: Server[]): Promise<void> {
  for (const user of SAMPLE) {
    const [first, ...others] = await Promise.all(
      servers.map((server) => server.ask(rig.issuer.token(user), HOME, HOME_VARIABLES)),
    );
    for (const other of others) assert.deepEqual(other, first);
  }
}
