import { randomUUID } from "node:crypto";
import { expect } from "@playwright/test";
import { connect, type Api } from "../../testing/api";
import { signIn } from "../../testing/keycloak";
import { test } from "./cluster";
import { clients, follow, type Change } from "./subscribers";

/** Makes three changes that no others look like, so that a gap, a repeat or a swap shows. */
async function writeDraft(api: Api, identityId: string): Promise<Change[]> {
  const id = randomUUID();
  await api(
    `mutation ($id: ID!, $identityId: ID!) {
      draftCreate(input: { id: $id, identityId: $identityId }) { userErrors { message } }
      draftUpdate(id: $id, baseRevision: 1, input: { subject: "Lunch" }) { userErrors { message } }
      draftDelete(id: $id) { userErrors { message } }
    }`,
    { id, identityId },
  );
  return ["CREATED", "UPDATED", "DELETED"].map((kind) => ({ kind, objectId: id }));
}

for (const [name, createClient] of Object.entries(clients)) {
  test(`${name} gets another node's changes once and in order, across restarts`, async ({ cluster }) => {
    const token = await signIn("alice", "alice");
    const api = connect((await cluster.start()).origin, token);
    let subscribed = await cluster.start();
    const { me } = await api<{ me: { changeCursor: string; defaultIdentity: { id: string } } }>(
      "{ me { changeCursor defaultIdentity { id } } }",
    );

    const written: Change[] = [];
    async function write(drafts: number) {
      for (let count = 0; count < drafts; count++) {
        written.push(...(await writeDraft(api, me.defaultIdentity.id)));
      }
    }
    async function writeDuring<T>(work: Promise<T>): Promise<T> {
      const progress = { done: false };
      const finish = () => (progress.done = true);
      work.then(finish, finish);
      while (!progress.done) await write(1);
      return work;
    }

    const client = createClient(subscribed.origin, token);
    try {
      const received = follow(client, me.changeCursor);
      await write(3);
      await expect.poll(received).toEqual(written);

      for (const signal of ["SIGTERM", "SIGKILL"] as const) {
        await writeDuring(subscribed.stop(signal));
        // More than the 100 entries that a node reads at a time.
        await write(35);
        expect(written.length - received().length, "changes missed while cut off").toBeGreaterThan(100);

        subscribed = await writeDuring(cluster.start(subscribed));
        await write(5);
        await expect.poll(received, { message: `catching up after ${signal}` }).toEqual(written);
        // These can only arrive live, and a late repeat would come before them.
        await write(3);
        await expect.poll(received, { message: `live after ${signal}` }).toEqual(written);
      }
    } finally {
      await client.dispose();
    }
  });
}
