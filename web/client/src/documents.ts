const draft = `fragment ClientDraft on Draft {
  id revision status subject body bodyIsPlain alias inReplyTo references uploadUrl sendAt sentCopyError
  identity { id identifier }
  participants { type address label contactIds }
  attachments { id fileName contentType size contentId url link }
  problems { code message reason values field }
  deliveries { address status lastError }
}`;

const payload = "{ draft { ...ClientDraft } userErrors { code message reason values field } }";

/** Every operation that the package sends. */
export const documents = {
  cursor: "query ClientCursor { me { changeCursor } }",

  load: `query ClientLoad($id: ID!) { me { changeCursor } draft(id: $id) { ...ClientDraft } } ${draft}`,

  save: `mutation ClientSave($id: ID!, $baseRevision: Int!, $input: DraftUpdateInput!, $onConflict: ConflictSide) {
  draftUpdate(id: $id, baseRevision: $baseRevision, input: $input, onConflict: $onConflict) ${payload}
} ${draft}`,

  copy: `mutation ClientCopy($id: ID!, $newId: ID!) {
  draftCopy(id: $id, newId: $newId) { userErrors { code message reason values field } }
}`,

  create: `mutation ClientCreate($input: DraftCreateInput!) {
  draftCreate(input: $input) { userErrors { code message reason values field } }
}`,

  send: `mutation ClientSend($id: ID!, $revision: Int!, $sendAt: DateTime, $delaySeconds: Int! = 0) {
  draftSend(id: $id, revision: $revision, sendAt: $sendAt, delaySeconds: $delaySeconds) ${payload}
} ${draft}`,

  changes: `subscription ClientChanges($after: String) {
  changeEvents(after: $after) {
    cursor kind objectType objectId
    node { __typename id ... on Draft { revision status } ... on Notification { title } }
  }
}`,

  inboxes: `subscription ClientInboxes($after: String, $identityIds: [ID!], $everyMailbox: Boolean! = false) {
  inboxChanges(after: $after, identityIds: $identityIds, everyMailbox: $everyMailbox) {
    cursor reset
    mailbox { id totalCount unreadCount identity { id } }
    arrived { id subject participants { type address label } }
  }
}`,
};
