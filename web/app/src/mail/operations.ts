import { graphql } from "../generated";

/** What marking, moving and deleting need to know of a message. */
export const Target = graphql(`
  fragment Target on Message {
    id
    seen
    flagged
    keywords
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
    hasAttachments
    participants { type address label }
  }
`);

export const Folder = graphql(`
  fragment Folder on Mailbox { id parentId name path role holdsMessages totalCount unreadCount }
`);

export const ListFolders = graphql(`
  query ListFolders {
    me { id identities { id type mailboxes { ...Folder } } }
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
    allId
    unreachable { identity { id } check { outcome } }
  }
`);

export const ListMerged = graphql(`
  query ListMerged($role: MailboxRole, $identityIds: [ID!], $filter: MessageFilter, $first: Int!, $after: String) {
    threads(role: $role, identityIds: $identityIds, filter: $filter, first: $first, after: $after) { ...Rows }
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
  query EarlierMerged($role: MailboxRole, $identityIds: [ID!], $filter: MessageFilter, $after: String, $before: ID!) {
    threads(role: $role, identityIds: $identityIds, filter: $filter, first: 1, after: $after) {
      nodes { id totalCount messages(before: $before) { ...Target } }
    }
  }
`);

export const EarlierInFolder = graphql(`
  query EarlierInFolder($id: ID!, $filter: MessageFilter, $after: String, $before: ID!) {
    mailbox(id: $id) {
      id
      threads(filter: $filter, first: 1, after: $after) {
        nodes { id totalCount messages(before: $before) { ...Target } }
      }
    }
  }
`);

export const FindDiscarded = graphql(`
  query FindDiscarded($identityIds: [ID!], $filter: MessageFilter) {
    trash: messages(role: TRASH, identityIds: $identityIds, filter: $filter, first: 1) {
      nodes { id } pageInfo { hasNextPage } complete
    }
    junk: messages(role: JUNK, identityIds: $identityIds, filter: $filter, first: 1) {
      nodes { id } pageInfo { hasNextPage } complete
    }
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

export const CountMerged = graphql(`
  query CountMerged($role: MailboxRole, $identityIds: [ID!], $filter: MessageFilter) {
    messages(role: $role, identityIds: $identityIds, filter: $filter, first: 1) { totalCount }
  }
`);

export const CountFolder = graphql(`
  query CountFolder($id: ID!, $filter: MessageFilter) {
    mailbox(id: $id) { id messages(filter: $filter, first: 1) { totalCount allId } }
  }
`);

export const FindLabelled = graphql(`
  query FindLabelled($keyword: String!) {
    messages(role: null, filter: { keyword: $keyword, search: "in:anywhere" }, first: 1) { allId }
  }
`);

export const ListQuotas = graphql(`
  query ListQuotas {
    me { id identities { id quota { usedBytes limitBytes } } }
  }
`);

export const Bulk = graphql(`
  fragment Bulk on BulkAction { id status doneCount totalCount problems { ...Problem } }
`);

export const ApplyToMessages = graphql(`
  mutation ApplyToMessages($id: ID!, $ids: [ID!]!, $except: [ID!], $action: MessageActionInput!) {
    messagesApply(id: $id, ids: $ids, except: $except, action: $action) {
      action { ...Bulk }
      userErrors { ...Problem }
    }
  }
`);

export const UndoAction = graphql(`
  mutation UndoAction($id: ID!) {
    bulkActionUndo(id: $id) { action { ...Bulk } userErrors { ...Problem } }
  }
`);

export const FollowAction = graphql(`
  query FollowAction($id: ID!) {
    bulkAction(id: $id) { ...Bulk }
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
