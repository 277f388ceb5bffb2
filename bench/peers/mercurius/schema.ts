/** The part of Postern's schema that the benchmark's documents use. */
export const schema = `
  scalar DateTime

  type Query {
    me: User
    drafts(first: Int = 20): DraftConnection!
    notifications(first: Int = 20): NotificationConnection!
  }
  type Mutation {
    draftUpdate(id: ID!, baseRevision: Int!, input: DraftUpdateInput!): DraftPayload!
  }

  type User {
    id: ID!
    username: String!
    email: String
    displayName: String!
    languages: [String!]!
    identities: [Identity!]!
  }

  enum IdentityType { LOCAL REMOTE }
  enum IdentityStatus { ACTIVE INACTIVE DELETED }
  type Identity {
    id: ID!
    identifier: String!
    displayName: String
    type: IdentityType!
    status: IdentityStatus!
    color: String!
    isDefault: Boolean!
  }

  enum DraftStatus { EDITING SCHEDULED SENDING SENT FAILED UNCONFIRMED }
  enum ParticipantType { FROM TO CC BCC REPLY_TO }
  type Participant { type: ParticipantType!, address: String!, label: String }
  type Draft {
    id: ID!
    subject: String!
    status: DraftStatus!
    revision: Int!
    createdAt: DateTime!
    updatedAt: DateTime!
    identity: Identity!
    participants: [Participant!]!
  }
  type PageInfo { hasNextPage: Boolean!, endCursor: String }
  type DraftEdge { cursor: String!, node: Draft! }
  type DraftConnection { edges: [DraftEdge!]!, pageInfo: PageInfo! }

  input EditorInput { id: ID!, sequence: Int! }
  input DraftUpdateInput { editor: EditorInput!, body: String! }
  enum UserErrorCode { NOT_FOUND CONFLICT TOO_LARGE WRONG_STATE }
  type UserError { code: UserErrorCode!, message: String! }
  type DraftPayload { draft: Draft, userErrors: [UserError!]! }

  enum NotificationKind { WELCOME IDENTITY_ADDED IDENTITY_CREDENTIALS_CHANGED TEST }
  type Notification {
    id: ID!
    kind: NotificationKind!
    title: String!
    createdAt: DateTime!
    readAt: DateTime
  }
  type NotificationEdge { cursor: String!, node: Notification! }
  type NotificationConnection { edges: [NotificationEdge!]!, pageInfo: PageInfo! }
`;
