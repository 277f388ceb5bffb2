import path from "node:path";
import { expect } from "@playwright/test";
import { createClient, type Sink } from "graphql-sse";
// Node cannot find this CommonJS package's named exports.
import relay, { type Environment, type GraphQLResponse, type GraphQLTaggedNode, type Variables } from "relay-runtime";
import { deleteElsewhere, renameElsewhere, subjects, test, type Alice, type Draft } from "./fixtures";
import { compile } from "./relay-compiler";
import { documents } from "./relay-documents";

interface Connection {
  edges: { node: Draft }[];
  pageInfo: { hasNextPage: boolean; hasPreviousPage: boolean; startCursor: string; endCursor: string };
}

const listId = relay.ConnectionHandler.getConnectionID(relay.ROOT_ID, "Drafts_drafts");

let artifact: (name: string) => GraphQLTaggedNode;
test.beforeAll(async () => {
  artifact = await compile(path.join(test.info().project.outputDir, "relay"), documents);
});

/** Set up as in docs/build/clients.md. */
function connectRelay({ url, headers }: Alice): Environment {
  const events = createClient({ url, headers });
  const network = relay.Network.create(
    async ({ text }, variables) => {
      const response = await fetch(url, {
        method: "POST",
        headers: { ...headers, "content-type": "application/json" },
        body: JSON.stringify({ query: text, variables }),
      });
      const reply = (await response.json()) as GraphQLResponse;
      // Relay would go on with partial data.
      expect(reply).not.toHaveProperty("errors");
      return reply;
    },
    ({ text }, variables) =>
      relay.Observable.create((sink) => events.subscribe({ query: text ?? "", variables }, sink as Sink)),
  );
  return new relay.Environment({ network });
}

function load(environment: Environment, query: GraphQLTaggedNode, variables: Variables): Promise<unknown> {
  return relay.fetchQuery(environment, query, variables).toPromise();
}

function mutate(environment: Environment, name: string, variables: Variables): Promise<unknown> {
  return new Promise((onCompleted, onError) => {
    relay.commitMutation(environment, { mutation: artifact(name), variables, onCompleted, onError });
  });
}

/** Reads and extends the list with the runtime's functions that `usePaginationFragment` is built on. */
async function openList(environment: Environment, variables: Variables) {
  const fragment = relay.getFragment(artifact("Drafts_list"));
  const reference = await load(environment, artifact("DraftsListQuery"), variables);
  const selector = relay.getSingularSelector(fragment, reference);
  const { paginationRequest, paginationMetadata } = relay.getPaginationMetadata(fragment, "Drafts");

  function connection(): Connection {
    const { data, isMissingData } = environment.lookup(selector);
    expect(isMissingData).toBe(false);
    return data.drafts as Connection;
  }
  async function loadMore(direction: "forward" | "backward") {
    const { startCursor, endCursor } = connection().pageInfo;
    const cursor = direction === "forward" ? endCursor : startCursor;
    const next = relay.getPaginationVariables(direction, 2, cursor, selector.variables, {}, paginationMetadata);
    await load(environment, paginationRequest, next);
  }
  return { connection, loadMore, shown: () => subjects(connection().edges.map(({ node }) => node)) };
}

test("Relay pages forwards", async ({ alice }) => {
  const { connection, loadMore, shown } = await openList(connectRelay(alice), { first: 2 });
  for (const length of [2, 4]) {
    expect(shown()).toEqual(subjects(alice.drafts.slice(0, length)));
    expect(connection().pageInfo.hasNextPage).toBe(true);
    await loadMore("forward");
  }
  expect(shown()).toEqual(subjects(alice.drafts));
  expect(connection().pageInfo.hasNextPage).toBe(false);
});

test("Relay pages backwards", async ({ alice }) => {
  const { connection, loadMore, shown } = await openList(connectRelay(alice), { last: 2 });
  for (const length of [2, 4]) {
    expect(shown()).toEqual(subjects(alice.drafts.slice(-length)));
    expect(connection().pageInfo.hasPreviousPage).toBe(true);
    await loadMore("backward");
  }
  expect(shown()).toEqual(subjects(alice.drafts));
  expect(connection().pageInfo.hasPreviousPage).toBe(false);
});

test("Relay refetches a draft through node", async ({ alice }) => {
  const environment = connectRelay(alice);
  const { shown } = await openList(environment, { first: 1 });
  await renameElsewhere(alice, alice.drafts[0], "Renamed elsewhere");

  const refetch = relay.getRequest(artifact("DraftsRowQuery"));
  expect(refetch.params.text).toContain("node(id: $id)");
  await load(environment, refetch, { id: alice.drafts[0].id });
  expect(shown()).toEqual(["Renamed elsewhere"]);
});

test("Relay's list follows a save, a creation and a deletion without an updater", async ({ alice }) => {
  const environment = connectRelay(alice);
  const { shown } = await openList(environment, { first: 2 });
  const [{ id, revision }, other] = alice.drafts;
  const connections = [listId];

  await mutate(environment, "DraftsSaveMutation", { id, revision, subject: "Saved" });
  expect(shown()).toEqual(["Saved", other.subject]);

  const input = { identityId: alice.identityId, subject: "New" };
  await mutate(environment, "DraftsCreateMutation", { input, connections });
  expect(shown()).toEqual(["New", "Saved", other.subject]);

  await mutate(environment, "DraftsDeleteMutation", { id, connections });
  expect(shown()).toEqual(["New", other.subject]);
});

test("Relay's list follows live changes", async ({ alice }) => {
  const environment = connectRelay(alice);
  const { shown } = await openList(environment, { first: 2 });
  const [renamed, deleted] = alice.drafts;

  const subscription = relay.requestSubscription<{
    variables: Variables;
    response: { changeEvents: { kind: string; objectId: string } };
  }>(environment, {
    subscription: artifact("DraftsFollowSubscription"),
    variables: { after: alice.changeCursor },
    updater(store, data) {
      const list = store.get(listId);
      if (list && data?.changeEvents.kind === "DELETED") {
        relay.ConnectionHandler.deleteNode(list, data.changeEvents.objectId);
      }
    },
    onError: console.error,
  });

  await renameElsewhere(alice, renamed, "Renamed elsewhere");
  await expect.poll(shown).toEqual(["Renamed elsewhere", deleted.subject]);
  await deleteElsewhere(alice, deleted);
  await expect.poll(shown).toEqual(["Renamed elsewhere"]);
  expect(environment.getStore().getSource().get(deleted.id)).toMatchObject({ __typename: "Draft" });
  subscription.dispose();
});

test("no two types share an id in Relay's store", async ({ alice, warnings }) => {
  const environment = connectRelay(alice);
  await load(environment, artifact("DraftsEverythingQuery"), {});

  const source = environment.getStore().getSource();
  const ids = source.getRecordIDs().filter((id) => !relay.isClientID(id));
  expect(ids.map((id): unknown => source.get(id)?.__typename)).toEqual(
    expect.arrayContaining(["User", "Identity", "Draft", "Notification", "History"]),
  );
  expect(warnings).toEqual([]);

  // Shows that the warning would have been heard.
  const { id } = alice.drafts[0];
  const request = relay.getRequest(artifact("DraftsRowQuery"));
  environment.commitPayload(relay.createOperationDescriptor(request, { id }), { node: { __typename: "User", id } });
  expect(warnings.splice(0).join()).toContain("conflicting types");
});
