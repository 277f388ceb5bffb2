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
    receivedAt
    answered
    hasAttachments
    participants { type address label }
  }
`);

export const Folder = graphql(`
  fragment Folder on Mailbox { id name path role holdsMessages totalCount unreadCount }
`);

export const ListFolders = graphql(`
  query ListFolders {
    me { id identities { id mailboxes { ...Folder } } }
  }
`);

export const ListMessages = graphql(`
  query ListMessages($role: MailboxRole, $filter: MessageFilter, $after: String) {
    messages(role: $role, filter: $filter, first: 40, after: $after) {
      nodes { ...Summary messageId inReplyTo references }
      pageInfo { hasNextPage endCursor }
      unreachable { identity { id identifier } check { outcome message } }
    }
  }
`);

export const ListThreads = graphql(`
  query ListThreads($id: ID!, $filter: MessageFilter, $after: String) {
    mailbox(id: $id) {
      id
      threads(filter: $filter, first: 40, after: $after) {
        nodes { id latest { ...Summary } messages { ...Target } }
        pageInfo { hasNextPage endCursor }
      }
    }
  }
`);

export const OpenConversation = graphql(`
  query OpenConversation($id: ID!) {
    message(id: $id) { ...Summary conversation { ...Summary } }
  }
`);

export const OpenMessage = graphql(`
  query OpenMessage($id: ID!, $remoteImages: Boolean!) {
    message(id: $id) {
      id
      html(remoteImages: $remoteImages)
      hasRemoteImages
      truncated
      attachments { id fileName size contentId link }
    }
  }
`);

export const FreshLinks = graphql(`
  query FreshLinks($id: ID!) {
    message(id: $id) { id attachments { id link } source { id link } }
  }
`);

export const MarkMessages = graphql(`
  mutation MarkMessages($ids: [ID!]!, $seen: Boolean, $flagged: Boolean) {
    messagesMark(ids: $ids, seen: $seen, flagged: $flagged) { userErrors { code message } }
  }
`);

export const MoveMessages = graphql(`
  mutation MoveMessages($ids: [ID!]!, $mailboxId: ID!) {
    messagesMove(ids: $ids, mailboxId: $mailboxId) { messages { id } removedIds userErrors { code message } }
  }
`);

export const DeleteMessages = graphql(`
  mutation DeleteMessages($ids: [ID!]!, $forever: Boolean!) {
    messagesDelete(ids: $ids, forever: $forever) { messages { id } removedIds userErrors { code message } }
  }
`);

export const CreateFolder = graphql(`
  mutation CreateFolder($identityId: ID!, $name: String!) {
    mailboxCreate(identityId: $identityId, name: $name) { userErrors { message } }
  }
`);

export const RenameFolder = graphql(`
  mutation RenameFolder($id: ID!, $name: String!) {
    mailboxRename(id: $id, name: $name) { mailbox { id } userErrors { message } }
  }
`);

export const DeleteFolder = graphql(`
  mutation DeleteFolder($id: ID!) {
    mailboxDelete(id: $id) { userErrors { message } }
  }
`);
