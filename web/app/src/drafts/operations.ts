import { graphql } from "../generated";

export const ListDrafts = graphql(`
  query ListDrafts($status: [DraftStatus!], $search: String, $after: String) {
    drafts(status: $status, search: $search, first: 25, after: $after) {
      nodes { ...Listed }
      pageInfo { hasNextPage endCursor }
    }
  }
`);

export const Listed = graphql(`
  fragment Listed on Draft {
    id
    status
    subject
    excerpt
    revision
    updatedAt
    sendAt
    deliveries { status }
    participants { type address label }
  }
`);

export const ListDeletedDrafts = graphql(`
  query ListDeletedDrafts($after: String) {
    deletedDrafts(first: 25, after: $after) {
      nodes { draftId subject excerpt revision deletedAt }
      pageInfo { hasNextPage endCursor }
    }
  }
`);

export const OtherDraft = graphql(`
  fragment OtherDraft on Message { id subject excerpt encrypted receivedAt participants { type address label } }
`);

export const ListOtherDrafts = graphql(`
  query ListOtherDrafts($filter: MessageFilter, $after: String) {
    messages(role: DRAFTS, filter: $filter, first: 50, after: $after) {
      nodes { ...OtherDraft }
      pageInfo { hasNextPage endCursor }
      complete
      unreachable { identity { id } }
    }
  }
`);

export const NewestDrafts = graphql(`
  query NewestDrafts {
    drafts(first: 100) { nodes { id } }
  }
`);
