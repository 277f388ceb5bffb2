import { graphql } from "../generated";

export const ListUsers = graphql(`
  query ListUsers($search: String, $after: String) {
    users(search: $search, first: 50, after: $after) {
      nodes { id username displayName email enabled roles }
      pageInfo { hasNextPage endCursor }
      totalCount
    }
  }
`);

export const ManagedUser = graphql(`
  fragment ManagedUser on User {
    id
    username
    displayName
    firstName
    lastName
    email
    enabled
    roles
    identities(type: LOCAL) { id identifier aliases { address } }
    provisioning { target status lastError }
  }
`);

export const OneUser = graphql(`
  query OneUser($id: ID!) {
    user(id: $id) { ...ManagedUser }
  }
`);

export const Roles = graphql(`
  query Roles { roles }
`);

export const CreateUser = graphql(`
  mutation CreateUser($input: UserCreateInput!) {
    userCreate(input: $input) { user { id displayName } userErrors { ...Problem } }
  }
`);

export const ChangeUser = graphql(`
  mutation ChangeUser($id: ID!, $input: UserUpdateInput!) {
    userUpdate(id: $id, input: $input) { userErrors { ...Problem } }
  }
`);

export const SetAliases = graphql(`
  mutation SetAliases($id: ID!, $addresses: [String!]!) {
    userSetAliases(id: $id, addresses: $addresses) { userErrors { ...Problem } }
  }
`);

export const SetLocalAddress = graphql(`
  mutation SetLocalAddress($id: ID!, $address: String!) {
    userSetLocalAddress(id: $id, address: $address) { userErrors { ...Problem } }
  }
`);

export const InviteUser = graphql(`
  mutation InviteUser($id: ID!) {
    userInvite(id: $id) { userErrors { ...Problem } }
  }
`);

export const DeleteUser = graphql(`
  mutation DeleteUser($id: ID!) {
    userDelete(id: $id) { userErrors { ...Problem } }
  }
`);

export const RetryProvisioning = graphql(`
  mutation RetryProvisioning($id: ID!) {
    userRetryProvisioning(id: $id) { userErrors { ...Problem } }
  }
`);

export const SyncUsers = graphql(`
  mutation SyncUsers($dryRun: Boolean!) {
    usersSync(dryRun: $dryRun) { created updated disabled userErrors { ...Problem } }
  }
`);

export const QueueStats = graphql(`
  query QueueStats {
    outboxStats { due scheduled failed oldestDueAt }
  }
`);

export const Queued = graphql(`
  fragment Queued on Notification {
    id
    kind
    template
    sendAfter
    user { id displayName }
    deliveries { address status attempts lastError }
  }
`);

export const ListQueue = graphql(`
  query ListQueue($status: DeliveryStatus, $kind: NotificationKind, $userId: ID, $after: String) {
    outbox(status: $status, kind: $kind, userId: $userId, first: 50, after: $after) {
      nodes { ...Queued }
      pageInfo { hasNextPage endCursor }
    }
  }
`);

export const EnqueueNotification = graphql(`
  mutation EnqueueNotification($input: NotificationEnqueueInput!) {
    notificationEnqueue(input: $input) { userErrors { ...Problem } }
  }
`);

export const CancelNotification = graphql(`
  mutation CancelNotification($id: ID!) {
    notificationCancel(id: $id) { userErrors { ...Problem } }
  }
`);

export const RetryNotification = graphql(`
  mutation RetryNotification($id: ID!) {
    notificationRetry(id: $id) { userErrors { ...Problem } }
  }
`);
