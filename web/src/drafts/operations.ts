import { graphql } from "../generated";

export const Opened = graphql(`
  fragment Opened on Draft {
    id
    revision
    status
    subject
    body
    bodyIsPlain
    uploadUrl
    sendAt
    sentCopyError
    identity { id identifier }
    participants { type address label contactIds }
    attachments { id fileName size url }
    deliveries { address status lastError }
  }
`);

export const OpenDraft = graphql(`
  query OpenDraft($id: ID!) {
    draft(id: $id) { ...Opened }
  }
`);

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
    updatedAt
    participants { type address label }
  }
`);

export const StartDraft = graphql(`
  mutation StartDraft($input: DraftCreateInput!) {
    draftCreate(input: $input) {
      draft { id }
      userErrors { message }
    }
  }
`);

export const SendDraft = graphql(`
  mutation SendDraft($id: ID!, $revision: Int!, $delaySeconds: Int! = 0) {
    draftSend(id: $id, revision: $revision, delaySeconds: $delaySeconds) {
      draft { ...Opened }
      userErrors { message }
    }
  }
`);

export const UndoSend = graphql(`
  mutation UndoSend($id: ID!) {
    draftCancelSend(id: $id) {
      draft { ...Opened }
      userErrors { message }
    }
  }
`);

export const DeleteDraft = graphql(`
  mutation DeleteDraft($id: ID!) {
    draftDelete(id: $id) {
      userErrors { message }
    }
  }
`);

export const RestoreDraft = graphql(`
  mutation RestoreDraft($id: ID!, $revision: Int!) {
    draftRestore(id: $id, revision: $revision) {
      draft { ...Opened }
      userErrors { message }
    }
  }
`);

export const Detach = graphql(`
  mutation Detach($id: ID!, $attachmentId: ID!) {
    draftRemoveAttachment(id: $id, attachmentId: $attachmentId) {
      draft { ...Opened }
      userErrors { message }
    }
  }
`);
