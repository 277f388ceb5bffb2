import { expect } from "@playwright/test";
import { connect } from "../../testing/api";
import { runPostern } from "../../testing/process";
import { startFederation, startPinboard } from "./federation-servers";
import { test as base } from "./fixtures";

type Pins = Record<"user" | "identity" | "draft" | "notification", string>;

const test = base.extend<{ federation: string; pins: Pins }>({
  federation: async ({ postern }, use) => {
    const pinboard = await startPinboard();
    try {
      const gateway = await startFederation([
        { name: "postern", url: `${postern.origin}/graphql` },
        { name: "pinboard", url: pinboard.origin },
      ]);
      await use(gateway.origin);
      await gateway.stop();
    } finally {
      await pinboard.stop();
    }
  },

  // The id of one of Alice's objects of each type.
  pins: async ({ alice }, use) => {
    const { notifications } = await alice.elsewhere<{ notifications: { nodes: [{ id: string }] } }>(
      "{ notifications(first: 1) { nodes { id } } }",
    );
    const [{ id: notification }] = notifications.nodes;
    await use({ user: "alice", identity: alice.identityId, draft: alice.drafts[0].id, notification });
  },
});

test.use({ settings: { POSTERN_GRAPHQL__FEDERATION: "true" } });

const PINS = `query ($user: ID!, $identity: ID!, $draft: ID!, $notification: ID!) {
  pins(user: $user, identity: $identity, draft: $draft, notification: $notification) {
    user { username }
    identity { identifier }
    draft { subject }
    notification { id title }
  }
}`;

test("the printed subgraph is the one that is served", async ({ alice }) => {
  const { _service } = await alice.elsewhere<{ _service: { sdl: string } }>("{ _service { sdl } }");
  expect(_service.sdl.trim()).toBe(await runPostern("schema", "--federation"));
});

test("another subgraph adds fields to Postern's objects", async ({ postern, federation, alice }) => {
  const api = connect(federation, await postern.tokenFor("alice"));
  expect(await api("{ me { username board } drafts { nodes { label } } }")).toEqual({
    me: { username: "alice", board: "Board of alice" },
    drafts: { nodes: alice.drafts.map(({ subject }) => ({ label: `Pinned: ${subject}` })) },
  });

  const { id, revision } = alice.drafts[0];
  const saved = await api(
    `mutation ($id: ID!, $revision: Int!) {
      draftUpdate(id: $id, baseRevision: $revision, input: { subject: "Saved" }) { draft { label } }
    }`,
    { id, revision },
  );
  expect(saved).toEqual({ draftUpdate: { draft: { label: "Pinned: Saved" } } });
});

test("Postern resolves another subgraph's references", async ({ postern, federation, alice, pins }) => {
  const api = connect(federation, await postern.tokenFor("alice"));
  expect(await api(PINS, pins)).toEqual({
    pins: {
      user: { username: "alice" },
      identity: { identifier: "alice@example.org" },
      draft: { subject: alice.drafts[0].subject },
      notification: { id: pins.notification, title: expect.stringMatching(/\w/) },
    },
  });
});

test("each caller's token is passed on, and another user's objects are null", async ({ postern, federation, pins }) => {
  // Alice asks first, so that a cache that ignored the caller would have something to give away.
  await connect(federation, await postern.tokenFor("alice"))(PINS, pins);

  const bob = connect(federation, await postern.tokenFor("bob"));
  const nothing = { user: null, identity: null, draft: null, notification: null };
  expect(await bob(PINS, pins)).toEqual({ pins: nothing });
  expect(await bob(PINS, { ...pins, user: "bob" })).toEqual({ pins: { ...nothing, user: { username: "bob" } } });
});

test("a caller without a token gets no object", async ({ federation, pins, request }) => {
  const response = await request.post(federation, { data: { query: PINS, variables: pins } });
  expect(await response.json()).toMatchObject({
    data: { pins: { user: null, identity: null, draft: null, notification: null } },
    errors: expect.arrayContaining([
      expect.objectContaining({ extensions: expect.objectContaining({ code: "UNAUTHENTICATED" }) }),
    ]),
  });
});

test("an entity that is hidden or missing is null in its place", async ({ postern, pins }) => {
  const bob = connect(postern.origin, await postern.tokenFor("bob"));
  const representations = [
    { __typename: "Draft", id: pins.draft },
    { __typename: "User", id: "bob" },
    { __typename: "Draft", id: "missing" },
    { __typename: "Identity", id: "bob" },
  ];
  const query = "query ($representations: [_Any!]!) { _entities(representations: $representations) { __typename } }";
  expect(await bob(query, { representations })).toEqual({ _entities: [null, { __typename: "User" }, null, null] });
});
