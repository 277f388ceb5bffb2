import { graphql } from "../generated";

export const Contact = graphql(`
  fragment Contact on GroupwareObject { id uid revision data }
`);

export const ListContacts = graphql(`
  query ListContacts($search: String, $after: String) {
    groupwareObjects(type: CONTACT, search: $search, orderBy: NAME, first: 100, after: $after) {
      nodes { ...Contact }
      pageInfo { hasNextPage endCursor }
    }
  }
`);

export const ListDeletedContacts = graphql(`
  query ListDeletedContacts($after: String) {
    deletedGroupwareObjects(type: CONTACT, first: 50, after: $after) {
      nodes { ...Contact updatedAt }
      pageInfo { hasNextPage endCursor }
    }
  }
`);

export const OpenContact = graphql(`
  query OpenContact($id: ID!) {
    node(id: $id) { __typename id ...Contact }
  }
`);

export const SaveContact = graphql(`
  mutation SaveContact($uid: String!, $data: JSON!, $baseRevision: Int) {
    groupwareObjectSave(input: { type: CONTACT, uid: $uid, data: $data }, baseRevision: $baseRevision) {
      object { ...Contact }
      userErrors { ...Problem }
    }
  }
`);

export const DeleteContact = graphql(`
  mutation DeleteContact($id: ID!) {
    groupwareObjectDelete(id: $id) { userErrors { ...Problem } }
  }
`);

export const RestoreContact = graphql(`
  mutation RestoreContact($id: ID!, $revision: Int!) {
    groupwareObjectRestore(id: $id, revision: $revision) { userErrors { ...Problem } }
  }
`);
