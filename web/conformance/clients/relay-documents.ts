/** What a Relay app's module `Drafts` would hold in its `graphql` tags. */
export const documents = [
  `fragment Drafts_row on Draft @refetchable(queryName: "DraftsRowQuery") { id revision subject }`,

  `fragment Drafts_list on Query
    @refetchable(queryName: "DraftsPageQuery")
    @argumentDefinitions(
      first: { type: "Int" }, after: { type: "String" }, last: { type: "Int" }, before: { type: "String" }
    ) {
    drafts(first: $first, after: $after, last: $last, before: $before) @connection(key: "Drafts_drafts") {
      edges { node { subject ...Drafts_row } }
    }
  }`,

  `query DraftsListQuery($first: Int, $last: Int) { ...Drafts_list @arguments(first: $first, last: $last) }`,

  // The compiler adds `id` wherever a type has one, and the store warns if two types share a value.
  `query DraftsEverythingQuery {
    me { history { objectId } identities { history { objectId } user { username } } }
    drafts { nodes { identity { identifier } attachments { __typename } history { objectId } } }
    notifications { nodes { title user { username } } }
  }`,

  `mutation DraftsCreateMutation($input: DraftCreateInput!, $connections: [ID!]!) {
    draftCreate(input: $input) { edge @prependEdge(connections: $connections) { cursor node { ...Drafts_row } } }
  }`,

  `mutation DraftsSaveMutation($id: ID!, $revision: Int!, $subject: String!) {
    draftUpdate(id: $id, baseRevision: $revision, input: { subject: $subject }) { draft { ...Drafts_row } }
  }`,

  `mutation DraftsDeleteMutation($id: ID!, $connections: [ID!]!) {
    draftDelete(id: $id) { deletedId @deleteEdge(connections: $connections) }
  }`,

  `subscription DraftsFollowSubscription($after: String) {
    changeEvents(after: $after) { kind objectId node { ...Drafts_row @alias } }
  }`,
];
