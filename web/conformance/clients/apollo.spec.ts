import "./apollo-development";
import { ApolloClient, ApolloLink, gql, HttpLink, InMemoryCache, type TypedDocumentNode } from "@apollo/client";
import { loadDevMessages, loadErrorMessages } from "@apollo/client/dev";
import { BatchHttpLink } from "@apollo/client/link/batch-http";
import { relayStylePagination } from "@apollo/client/utilities";
import { expect } from "@playwright/test";
import { OperationTypeNode } from "graphql";
import { deleteElsewhere, renameElsewhere, subjects, test, type Alice, type Draft } from "./fixtures";

loadDevMessages();
loadErrorMessages();

type Document<Data> = TypedDocumentNode<Data, Record<string, unknown>>;

const List: Document<{
  drafts: { edges: { node: Draft }[]; pageInfo: { hasNextPage: boolean; endCursor: string } };
}> = gql`
  query List($first: Int!, $after: String) {
    drafts(first: $first, after: $after) {
      edges { cursor node { id revision subject } }
      pageInfo { hasNextPage endCursor }
    }
  }
`;
const Open: Document<{ draft: Draft }> = gql`
  query Open($id: ID!) { draft(id: $id) { id revision subject } }
`;
const Save: Document<{ draftUpdate: { draft: Draft } }> = gql`
  mutation Save($id: ID!, $revision: Int!, $subject: String!) {
    draftUpdate(id: $id, baseRevision: $revision, input: { subject: $subject }) { draft { id revision subject } }
  }
`;
const Delete: Document<{ draftDelete: { deletedId: string } }> = gql`
  mutation Delete($id: ID!) { draftDelete(id: $id) { deletedId } }
`;
const Follow: Document<{ changeEvents: { kind: string; objectId: string } }> = gql`
  subscription Follow($after: String) {
    changeEvents(after: $after) { kind objectId node { id ... on Draft { revision subject } } }
  }
`;

/** Set up as in docs/build/clients.md. `requests` only watches what the links send. */
function connectApollo({ url, headers }: Alice) {
  const requests: { body: unknown; replyType: string | null }[] = [];
  const watched: typeof fetch = async (target, init) => {
    const response = await fetch(target, init);
    requests.push({ body: JSON.parse(init?.body as string), replyType: response.headers.get("content-type") });
    return response;
  };
  const options = { uri: url, headers, fetch: watched };
  const client = new ApolloClient({
    link: ApolloLink.split(
      ({ operationType }) => operationType === OperationTypeNode.SUBSCRIPTION,
      new HttpLink(options),
      new BatchHttpLink(options),
    ),
    cache: new InMemoryCache({
      typePolicies: {
        Query: { fields: { drafts: relayStylePagination(["status", "identityId", "discussionId", "search"]) } },
      },
    }),
  });
  return { client, requests };
}

async function watchList(client: ApolloClient, first: number) {
  const query = client.watchQuery({ query: List, variables: { first } });
  query.subscribe(() => undefined);
  const page = () => {
    const result = query.getCurrentResult();
    if (result.error) throw new Error(result.error.message);
    return result.dataState === "complete" ? result.data.drafts : undefined;
  };
  await expect.poll(page).toBeDefined();
  return { query, page, shown: () => subjects(page()?.edges.map(({ node }) => node) ?? []) };
}

function evict({ cache }: ApolloClient, id: string | undefined) {
  cache.evict({ id: cache.identify({ __typename: "Draft", id }) });
}

test("Apollo Client lists drafts and joins their pages", async ({ alice }) => {
  const { query, page, shown } = await watchList(connectApollo(alice).client, 2);
  expect(shown()).toEqual(subjects(alice.drafts.slice(0, 2)));

  for (const length of [4, 5]) {
    expect(page()?.pageInfo.hasNextPage).toBe(true);
    await query.fetchMore({ variables: { after: page()?.pageInfo.endCursor } });
    await expect.poll(shown).toEqual(subjects(alice.drafts.slice(0, length)));
  }
  expect(page()?.pageInfo.hasNextPage).toBe(false);
});

test("Apollo Client's list follows a save and a deletion without fetching again", async ({ alice }) => {
  const { client, requests } = connectApollo(alice);
  const { shown } = await watchList(client, 5);
  const [{ id, revision }, deleted, ...rest] = alice.drafts;

  await client.mutate({ mutation: Save, variables: { id, revision, subject: "Saved" } });
  await expect.poll(shown).toEqual(["Saved", deleted.subject, ...subjects(rest)]);

  const { data } = await client.mutate({ mutation: Delete, variables: { id: deleted.id } });
  evict(client, data?.draftDelete.deletedId);
  await expect.poll(shown).toEqual(["Saved", ...subjects(rest)]);
  expect(requests).toHaveLength(3);
});

test("BatchHttpLink sends operations in one request, and each gets its own answer", async ({ alice }) => {
  const { client, requests } = connectApollo(alice);
  const [{ id, revision }, other] = alice.drafts;

  const [opened, refused, saved] = await Promise.all([
    client.query({ query: Open, variables: { id: other.id } }),
    client.query({ query: gql`query Refused { outboxStats { __typename } }`, errorPolicy: "all" }),
    client.mutate({ mutation: Save, variables: { id, revision, subject: "Saved" } }),
  ]);

  expect(requests).toHaveLength(1);
  expect(requests[0]?.body).toHaveLength(3);
  expect(opened.data?.draft).toMatchObject({ ...other });
  expect(refused.error).toMatchObject({ errors: [{ extensions: { code: "FORBIDDEN" } }] });
  expect(saved.data?.draftUpdate.draft).toMatchObject({ id, revision: revision + 1, subject: "Saved" });
});

test("HttpLink hears live changes over multipart HTTP", async ({ alice }) => {
  const { client, requests } = connectApollo(alice);
  const { shown } = await watchList(client, 5);
  const [renamed, deleted, ...rest] = alice.drafts;

  const heard: unknown[] = [];
  const subscription = client
    .subscribe({ query: Follow, variables: { after: alice.changeCursor } })
    .subscribe(({ data, error }) => {
      heard.push(error ?? data?.changeEvents.kind);
      if (data?.changeEvents.kind === "DELETED") evict(client, data.changeEvents.objectId);
    });

  // One at a time: a part must be readable without waiting for the next.
  await renameElsewhere(alice, renamed, "Renamed elsewhere");
  await expect.poll(() => heard).toEqual(["UPDATED"]);
  await expect.poll(shown).toEqual(["Renamed elsewhere", deleted.subject, ...subjects(rest)]);

  await deleteElsewhere(alice, deleted);
  await expect.poll(() => heard).toEqual(["UPDATED", "DELETED"]);
  await expect.poll(shown).toEqual(["Renamed elsewhere", ...subjects(rest)]);

  expect(requests.map(({ replyType }) => replyType)).toEqual([
    expect.stringContaining("json"),
    expect.stringMatching(/^multipart\/mixed/),
  ]);
  subscription.unsubscribe();
});

test("two queries share a history in Apollo's cache if they select its id", async ({ alice, warnings }) => {
  async function requestsForBothTwice(key: string) {
    const { client, requests } = connectApollo(alice);
    const queries = ["created { number }", "lastModified { date }"].map(
      (field) => gql`query ($id: ID!) { draft(id: $id) { id history { ${key} ${field} } } }`,
    );
    for (const query of [...queries, ...queries]) await client.query({ query, variables: { id: alice.drafts[0].id } });
    return requests.length;
  }

  expect(await requestsForBothTwice("id")).toBe(2);
  expect(warnings).toEqual([]);

  // Shows that the warning would have been heard.
  expect(await requestsForBothTwice("")).toBe(4);
  expect(warnings.splice(0).join()).toContain("Cache data may be lost");
});
