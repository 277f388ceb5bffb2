import { graphql } from "../generated";

export const Started = graphql(`
  fragment Started on DraftPayload {
    draft { id }
    userErrors { message }
  }
`);

export const StartDraft = graphql(`
  mutation StartDraft($input: DraftCreateInput!) {
    draftCreate(input: $input) { ...Started }
  }
`);

export const StartReply = graphql(`
  mutation StartReply($messageId: ID!, $all: Boolean!) {
    draftReply(messageId: $messageId, all: $all) { ...Started }
  }
`);

export const StartForward = graphql(`
  mutation StartForward($messageId: ID!, $asAttachment: Boolean!) {
    draftForward(messageId: $messageId, asAttachment: $asAttachment) { ...Started }
  }
`);

export const ShowDraft = graphql(`
  query ShowDraft($id: ID!) {
    draft(id: $id) {
      id
      html
      attachments { id link }
    }
  }
`);

export const SendAtOnce = graphql(`
  mutation SendAtOnce($id: ID!, $revision: Int!) {
    draftSend(id: $id, revision: $revision) { userErrors { message } }
  }
`);

export const UndoSend = graphql(`
  mutation UndoSend($id: ID!) {
    draftCancelSend(id: $id) {
      draft { id revision }
      userErrors { message }
    }
  }
`);

export const DeleteDraft = graphql(`
  mutation DeleteDraft($id: ID!) {
    draftDelete(id: $id) { userErrors { message } }
  }
`);

export const RestoreDraft = graphql(`
  mutation RestoreDraft($id: ID!, $revision: Int!) {
    draftRestore(id: $id, revision: $revision) { userErrors { message } }
  }
`);

export const Detach = graphql(`
  mutation Detach($id: ID!, $attachmentId: ID!) {
    draftRemoveAttachment(id: $id, attachmentId: $attachmentId) { userErrors { message } }
  }
`);
