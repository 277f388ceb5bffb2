import { graphql } from "../generated";

/** What marking, moving and deleting need to know of a message. */
export const Target = graphql(`
  fragment Target on Message {
    id
    seen
    flagged
    mailbox { id role identity { id } }
  }
`);

export const Summary = graphql(`
  fragment Summary on Message {
    ...Target
    subject
    excerpt
    encrypted
    receivedAt
    answered
    keywords
    hasAttachments
    participants { type address label }
  }
`);

export const Folder = graphql(`
  fragment Folder on Mailbox { id parentId name path role holdsMessages totalCount unreadCount }
`);

export const ListFolders = graphql(`
  query ListFolders {
    me { id identities { id mailboxes { ...Folder } } }
  }
`);

export const Rows = graphql(`
  fragment Rows on ThreadConnection {
    edges {
      cursor
      node { id totalCount unreadCount latest { ...Summary } messages { ...Target } matches { id } }
    }
    pageInfo { hasNextPage endCursor }
    complete
    unreachable { identity { id } check { outcome } }
  }
`);

export const ListMerged = graphql(`
  query ListMerged($role: MailboxRole, $filter: MessageFilter, $first: Int!, $after: String) {
    threads(role: $role, filter: $filter, first: $first, after: $after) { ...Rows }
  }
`);

export const ListFolder = graphql(`
  query ListFolder($id: ID!, $filter: MessageFilter, $first: Int!, $after: String) {
    mailbox(id: $id) {
      id
      threads(filter: $filter, first: $first, after: $after) { ...Rows }
    }
  }
`);

export const EarlierMerged = graphql(`
  query EarlierMerged($role: MailboxRole, $filter: MessageFilter, $after: String, $before: ID!) {
    threads(role: $role, filter: $filter, first: 1, after: $after) {
      nodes { id messages(before: $before) { ...Target } }
    }
  }
`);

export const EarlierInFolder = graphql(`
  query EarlierInFolder($id: ID!, $filter: MessageFilter, $after: String, $before: ID!) {
    mailbox(id: $id) {
      id
      threads(filter: $filter, first: 1, after: $after) {
        nodes { id messages(before: $before) { ...Target } }
      }
    }
  }
`);

export const FindDiscarded = graphql(`
  query FindDiscarded($filter: MessageFilter) {
    trash: messages(role: TRASH, filter: $filter, first: 1) { nodes { id } pageInfo { hasNextPage } complete }
    junk: messages(role: JUNK, filter: $filter, first: 1) { nodes { id } pageInfo { hasNextPage } complete }
  }
`);

export const OpenConversation = graphql(`
  query OpenConversation($id: ID!, $before: ID) {
    message(id: $id) { ...Summary conversation(before: $before) { ...Summary } }
  }
`);

export const OpenMessage = graphql(`
  query OpenMessage($id: ID!, $remoteImages: Boolean!) {
    message(id: $id) {
      id
      html(remoteImages: $remoteImages)
      hasRemoteImages
      truncated
      encrypted
      invitation { ...Meeting }
      unsubscribe { ...ListExit }
      attachments { id fileName contentType size contentId link }
    }
  }
`);

export const FreshLinks = graphql(`
  query FreshLinks($id: ID!) {
    message(id: $id) { id attachments { id link } source { id link } }
  }
`);

export const Changed = graphql(`
  fragment Changed on MessagesPayload {
    messages { ...Target }
    removedIds
    mailboxes { id totalCount unreadCount }
    userErrors { ...Problem }
  }
`);

export const MarkMessages = graphql(`
  mutation MarkMessages($ids: [ID!]!, $seen: Boolean, $flagged: Boolean) {
    messagesMark(ids: $ids, seen: $seen, flagged: $flagged) { ...Changed }
  }
`);

export const MoveMessages = graphql(`
  mutation MoveMessages($ids: [ID!]!, $mailboxId: ID!) {
    messagesMove(ids: $ids, mailboxId: $mailboxId) { ...Changed }
  }
`);

export const DeleteMessages = graphql(`
  mutation DeleteMessages($ids: [ID!]!, $forever: Boolean!) {
    messagesDelete(ids: $ids, forever: $forever) { ...Changed }
  }
`);

export const CreateFolder = graphql(`
  mutation CreateFolder($identityId: ID!, $name: String!, $parentId: ID) {
    mailboxCreate(identityId: $identityId, name: $name, parentId: $parentId) { userErrors { ...Problem } }
  }
`);

export const RenameFolder = graphql(`
  mutation RenameFolder($id: ID!, $name: String!) {
    mailboxRename(id: $id, name: $name) { mailbox { id } userErrors { ...Problem } }
  }
`);

export const DeleteFolder = graphql(`
  mutation DeleteFolder($id: ID!) {
    mailboxDelete(id: $id) { userErrors { ...Problem } }
  }
`);
