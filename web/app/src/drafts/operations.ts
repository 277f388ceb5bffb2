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
