import { graphql } from "../generated";

export const Audited = graphql(`
  fragment Audited on AuditEvent { id at actor action target detail }
`);

export const ListAudit = graphql(`
  query ListAudit($actor: String, $target: String, $since: DateTime, $after: String) {
    auditEvents(actor: $actor, target: $target, since: $since, first: 25, after: $after) {
      nodes { ...Audited }
      pageInfo { hasNextPage endCursor }
    }
  }
`);

export const NameOfUser = graphql(`
  query NameOfUser($id: ID!) {
    user(id: $id) { id username }
  }
`);
