import { expect } from "@playwright/test";
import { cacheExchange, Client, fetchExchange, gql, type OperationResult } from "urql";
import { deleteElsewhere, renameElsewhere, subjects, test, type Alice, type Draft } from "./fixtures";

interface Listed {
  drafts: { nodes: Draft[]; pageInfo: { hasNextPage: boolean; endCursor: string } };
}

const List = gql<Listed>`
  query List($first: Int!, $after: String) {
    drafts(first: $first, after: $after) { nodes { id revision subject } pageInfo { hasNextPage endCursor } }
  }
`;
const Save = gql`
  mutation Save($id: ID!, $revision: Int!, $subject: String!) {
    draftUpdate(id: $id, baseRevision: $revision, input: { subject: $subject }) { draft { id } }
  }
`;
const Delete = gql`
  mutation Delete($id: ID!) { draftDelete(id: $id) { deletedId } }
`;
const Follow = gql<{ changeEvents: { kind: string } }>`
  subscription Follow($after: String) { changeEvents(after: $after) { kind objectId } }
`;

/** Set up as in docs/build/clients.md. */
function connectUrql({ url, headers }: Alice): Client {
  return new Client({
    url,
    exchanges: [cacheExchange, fetchExchange],
    fetchOptions: { headers },
    fetchSubscriptions: true,
  });
}

function dataOf<Data>({ data, error }: OperationResult<Data>): Data {
  if (error || !data) throw error ?? new Error("The reply was empty.");
  return data;
}

async function watchList(client: Client): Promise<() => string[]> {
  let latest: OperationResult<Listed> | undefined;
  client.query(List, { first: 5 }).subscribe((result) => (latest = result));
  const shown = () => (latest ? subjects(dataOf(latest).drafts.nodes) : []);
  await expect.poll(shown).toHaveLength(5);
  return shown;
}

test("urql lists drafts page by page", async ({ alice }) => {
  const client = connectUrql(alice);
  let after: string | undefined;
  for (const start of [0, 2, 4]) {
    const { nodes, pageInfo } = dataOf(await client.query(List, { first: 2, after })).drafts;
    expect(subjects(nodes)).toEqual(subjects(alice.drafts.slice(start, start + 2)));
    expect(pageInfo.hasNextPage).toBe(start < 4);
    after = pageInfo.endCursor;
  }
});

test("a save refreshes urql's list", async ({ alice }) => {
  const client = connectUrql(alice);
  const shown = await watchList(client);
  const [first, { id, revision }, ...rest] = alice.drafts;

  dataOf(await client.mutation(Save, { id, revision, subject: "Saved" }));
  await expect.poll(shown).toEqual(["Saved", first.subject, ...subjects(rest)]);
});

test("a deletion refreshes urql's list only with additionalTypenames", async ({ alice }) => {
  const client = connectUrql(alice);
  const shown = await watchList(client);
  const [first, second, ...rest] = alice.drafts;

  dataOf(await client.mutation(Delete, { id: first.id }));
  expect(dataOf(await client.query(List, { first: 5 })).drafts.nodes, "the stale list").toHaveLength(5);

  dataOf(await client.mutation(Delete, { id: second.id }, { additionalTypenames: ["Draft"] }));
  await expect.poll(shown).toEqual(subjects(rest));
});

test("a live change refreshes urql's list", async ({ alice }) => {
  const client = connectUrql(alice);
  const shown = await watchList(client);
  const [renamed, deleted, ...rest] = alice.drafts;

  const heard: unknown[] = [];
  const subscription = client
    .subscription(Follow, { after: alice.changeCursor }, { additionalTypenames: ["Draft"] })
    .subscribe(({ data, error }) => heard.push(error ?? data?.changeEvents.kind));

  await renameElsewhere(alice, renamed, "Renamed elsewhere");
  await expect.poll(shown).toEqual(["Renamed elsewhere", deleted.subject, ...subjects(rest)]);
  await deleteElsewhere(alice, deleted);
  await expect.poll(shown).toEqual(["Renamed elsewhere", ...subjects(rest)]);

  expect(heard).toEqual(["UPDATED", "DELETED"]);
  subscription.unsubscribe();
});
