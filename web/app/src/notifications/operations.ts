import { graphql } from "../generated";

export const Notice = graphql(`
  fragment Notice on Notification {
    id
    kind
    data
    title(language: $language)
    text(language: $language)
    readAt
    sendAfter
  }
`);

export const ListNotices = graphql(`
  query ListNotices($language: String, $after: String) {
    notifications(first: 20, after: $after) {
      nodes { ...Notice }
      pageInfo { hasNextPage endCursor }
    }
  }
`);

export const ShowNotice = graphql(`
  query ShowNotice($id: ID!, $language: String) {
    notification(id: $id) { ...Notice }
  }
`);

export const MarkRead = graphql(`
  mutation MarkRead($ids: [ID!]) {
    notificationsMarkRead(ids: $ids) { userErrors { ...Problem } }
  }
`);
