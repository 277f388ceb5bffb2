import { graphql } from "../generated";

export const Started = graphql(`
  fragment Started on DraftPayload {
    draft { id revision }
    userErrors { ...Problem }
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

export const StartFromMessage = graphql(`
  mutation StartFromMessage($messageId: ID!, $id: ID) {
    draftFromMessage(messageId: $messageId, id: $id) { ...Started }
  }
`);

export const CopyDraft = graphql(`
  mutation CopyDraft($id: ID!) {
    draftCopy(id: $id) { ...Started }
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

export const LastRevision = graphql(`
  query LastRevision($id: ID!) {
    history(id: $id) { id lastModified { number operation } }
  }
`);

export const SendAt = graphql(`
  mutation SendAt($id: ID!, $revision: Int!, $sendAt: DateTime) {
    draftSend(id: $id, revision: $revision, sendAt: $sendAt) { userErrors { ...Problem } }
  }
`);

export const UndoSend = graphql(`
  mutation UndoSend($id: ID!) {
    draftCancelSend(id: $id) {
      draft { id revision }
      userErrors { ...Problem }
    }
  }
`);

export const DeleteDraft = graphql(`
  mutation DeleteDraft($id: ID!) {
    draftDelete(id: $id) { userErrors { ...Problem } }
  }
`);

export const RestoreDraft = graphql(`
  mutation RestoreDraft($id: ID!, $revision: Int!) {
    draftRestore(id: $id, revision: $revision) { ...Started }
  }
`);

export const Detach = graphql(`
  mutation Detach($id: ID!, $attachmentId: ID!) {
    draftRemoveAttachment(id: $id, attachmentId: $attachmentId) { ...Started }
  }
`);
