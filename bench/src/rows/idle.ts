// Postern's memory while it holds subscriptions on which nothing happens, each on its own socket.

import assert from "node:assert/strict";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";

import WebSocket from "ws";

import { openDrafts, saveOf } from "../drafts.js";
import { SAVE } from "../files.js";
import { progress, type Rig } from "../rig.js";
import { copyOf } from "../seed/copies.js";
import { seeded, USUAL } from "../seed/templates.js";
import { startPostern } from "../servers.js";
import { EVERYONE } from "../users.js";
import { until } from "../wait.js";

export interface IdleResults {
  subscriptions: number;
  peakBytes: number;
}

interface Subscriber {
  socket: WebSocket;
  changed: string[];
}

const SOCKETS_A_USER = 10;
/** With the default length of a round, this spans one of the server's pings. */
const ROUNDS_HELD = 7;
const PATIENCE_SECONDS = 60;
const CHANGES = "subscription Changes { changeEvents { cursor kind objectId __typename } }";

export async function measureIdle(rig: Rig): Promise<IdleResults | undefined> {
  if (!rig.options.rows.includes("idle")) return undefined;
  await using database = await copyOf(rig, await seeded(rig, USUAL));
  await using server = await startPostern(rig, database);
  const byUser = new Map<number, Subscriber[]>();
  const all = (): Subscriber[] => [...byUser.values()].flat();
  try {
    await server.watch(async () => {
      for (const user of EVERYONE) {
        const opening = Array.from({ length: SOCKETS_A_USER }, () =>
          subscribe(server.url, rig.issuer.token(user)),
        );
        byUser.set(user, await Promise.all(opening));
      }
      progress(`idle: holding ${all().length} subscriptions`);
      await sleep(ROUNDS_HELD * rig.options.seconds * 1000);
    });

    // A subscription that had been dropped would have cost nothing, so each must show that it lives.
    const drafts = await openDrafts(database);
    for (const { user, id, revision, body } of drafts) {
      await server.ask(rig.issuer.token(user), SAVE, saveOf(id, revision, `${body}!`));
    }
    await until("its user's change on every subscription", PATIENCE_SECONDS, () =>
      drafts.every(({ user, id }) =>
        byUser.get(user)?.every(({ changed }) => changed.includes(id)),
      ),
    );
    return { subscriptions: all().length, peakBytes: server.peakBytes };
  } finally {
    for (const { socket } of all()) socket.terminate();
  }
}

async function subscribe(url: string, token: string): Promise<Subscriber> {
  const signal = AbortSignal.timeout(PATIENCE_SECONDS * 1000);
  const socket = new WebSocket(url.replace("http", "ws"), "graphql-transport-ws", {
    perMessageDeflate: false,
  });
  const send = (message: object): void => socket.send(JSON.stringify(message));
  await once(socket, "open", { signal });
  send({ type: "connection_init", payload: { Authorization: `Bearer ${token}` } });
  assert.match(String(await once(socket, "message", { signal })), /connection_ack/);

  const changed: string[] = [];
  socket.on("error", (error) => progress(`a subscriber's socket failed: ${error.message}`));
  socket.on("message", (text: Buffer) => {
    const { type, payload } = JSON.parse(text.toString()) as {
      type: string;
      payload?: { data?: { changeEvents: { objectId: string } } };
    };
    if (type === "ping") send({ type: "pong" });
    if (type === "next" && payload?.data) changed.push(payload.data.changeEvents.objectId);
  });
  send({ type: "subscribe", id: "1", payload: { query: CHANGES } });
  return { socket, changed };
}
