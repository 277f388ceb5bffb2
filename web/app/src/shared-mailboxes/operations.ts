import { graphql } from "../generated";

export const ManagedMailbox = graphql(`
  fragment ManagedMailbox on SharedMailbox {
    id
    address
    displayName
    signature
    imap { ...Server }
    smtp { ...Server }
    grants { user { id username displayName } role clientId rights }
  }
`);

export const ListMailboxes = graphql(`
  query ListMailboxes {
    sharedMailboxes { ...ManagedMailbox }
  }
`);

export const SaveMailbox = graphql(`
  mutation SaveMailbox($input: SharedMailboxInput!) {
    sharedMailboxSave(input: $input) { userErrors { ...Problem } }
  }
`);

export const DeleteMailbox = graphql(`
  mutation DeleteMailbox($id: ID!) {
    sharedMailboxDelete(id: $id) { userErrors { ...Problem } }
  }
`);
