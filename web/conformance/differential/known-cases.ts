import { spelled, type Request } from "./request";
import type { Sample } from "./sample";

/** Requests that were once answered wrongly. `runs` checks the judge as well as the gateway. */
export function knownCases({ identityId, draftId, changeCursor }: Sample): { runs: boolean; request: Request }[] {
  const create = (fields: string) =>
    `draftCreate(input: { identityId: "${identityId}", ${fields} }) { draft { subject body importanceLevel } }`;
  const enqueue = (when: string) => `notificationEnqueue(input: { kind: TEST, sendAfter: ${when} }) { __typename }`;
  const changes = `changeEvents(after: "${changeCursor}")`;
  const draft = `draft(id: "${draftId}")`;
  const failing = 'history { changelog(after: "no cursor") { totalCount } }';
  const twoInputs = `
    mutation Create($input: DraftCreateInput!) { draftCreate(input: $input) { draft { subject } } }
    mutation Update($input: DraftUpdateInput!) { draftUpdate(id: "${draftId}", baseRevision: 2, input: $input) { __typename } }`;

  const refused: Request[] = [
    { query: `mutation ($when: DateTime!) { ${enqueue("$when")} }`, variables: { when: null } },
    { query: `mutation ($dry: Boolean!) { draftDelete(id: "${draftId}") @skip(if: $dry) { deletedId } }` },
    { query: `mutation ($s: String!) { a: ${create('subject: "a"')} b: ${create("subject: $s")} }` },
    { query: `mutation { ${create('subject: "a"')} ${enqueue('"2031-02-30T00:00:00Z"')} }` },
    { query: `mutation ($when: DateTime) { ${create('subject: "a"')} ${enqueue("$when")} }`, variables: { when: "soon" } },
    { query: "query ($k: [Colour!] = [RED]) { __typename }" },
    { query: "query ($s: String) { drafts(serch: $s) { totalCount } }" },
    {
      query: `{ ${draft} { history { changelog(first: 3) { nodes { number } } ...Last } } }
        fragment Last on History { changelog(last: 3) { nodes { date } } }`,
    },
    { query: `subscription { a: ${changes} { kind } b: ${changes} { kind } }` },
    { query: `mutation { ${create('subject: "a", subject: "b"')} }` },
    { query: "{ drafts(first) { totalCount } }" },
    { query: `mutation { ${create("subject")} }` },
    { query: `subscription ($on: Boolean!) { ${changes} @include(if: $on) { kind } }`, variables: { on: true } },
    // The intended differences.
    { query: `query ($id: ID = "${draftId}") { draft(id: $id) { id } }`, variables: { id: null } },
    { query: `subscription { ${changes} @skip(if: true) { kind } }` },
  ];
  const run: Request[] = [
    { query: twoInputs, operationName: "Create", variables: { input: { identityId, subject: "a" } } },
    { query: twoInputs, operationName: "Update", variables: { input: { body: "a" } } },
    { query: `subscription { ...Root } fragment Root on Subscription { ${changes} { kind cursor } }` },
    { query: `subscription { ${changes} { kind } ${changes} { cursor } }` },
    { query: 'subscription { changeEvents(after: "no cursor") { kind } }' },
    { query: "query ($status: [ DraftStatus! ]) { drafts(status: $status) { totalCount } }", variables: { status: "SENT" } },
    {
      query: `mutation ($ids: [ ID! ]) { ${create('participants: { type: TO, address: "a", contactIds: $ids }')} }`,
      variables: { ids: [1, "b"] },
    },
    { query: `mutation { ${create(String.raw`subject: "\u{1F642}", body: "\uD83D\uDE42"`)} }` },
    { query: `mutation ($n: Int) { ${create("importanceLevel: $n")} }`, variables: { n: spelled("2.0") } },
    { query: `mutation { ${create('subject: """a \\""" b""", body: """\n    a\n  \n      b\n \n    c\n  """')} }` },
    { query: "{ z: __typename me { username id email } a: __typename }" },
    { query: `{ drafts(first: 1) { edges { node { ${failing} } } } }` },
    { query: `{ ${draft} { id } ${draft} { ${failing} } me { id } }` },
    { query: `{ ${draft} { identity { id } identity { ${failing} } } me { id } }` },
    { query: '{ __type(name: "DraftCreateInput") { isOneOf specifiedByURL } }' },
    { query: '"Described." query Named { __typename }' },
    { query: "{ a,: __typename }" },
    { query: "{ ..., on Query { __typename } }" },
    { query: "{ __schema { description } }" },
    { query: '{ __type(name: "Node") { interfaces { name } } }' },
  ];
  return [...refused.map((request) => ({ runs: false, request })), ...run.map((request) => ({ runs: true, request }))];
}
