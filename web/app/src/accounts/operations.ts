import { graphql } from "../generated";

export const Check = graphql(`
  fragment Check on ServerCheck { protocol outcome message }
`);

export const Server = graphql(`
  fragment Server on MailServer { host port security username }
`);

export const Account = graphql(`
  fragment Account on Identity {
    id
    revision
    identifier
    type
    status
    color
    isDefault
    rights
    canRead
    displayName
    signature
    signatureHtml
    aliases { address displayName signature signatureHtml }
    oauthProvider
    checks { ...Check }
    cannotReadProblem { ...Problem }
  }
`);

export const Providers = graphql(`
  query Providers { oauthProviders }
`);

export const FindServers = graphql(`
  query FindServers($address: String!) {
    mailSettings(address: $address) {
      imap { ...Server }
      smtp { ...Server }
      oauthProvider
    }
  }
`);

export const AccountServers = graphql(`
  query AccountServers($id: ID!) {
    identity(id: $id) {
      id
      imap { ...Server }
      smtp { ...Server }
    }
  }
`);

export const SentFolders = graphql(`
  query SentFolders($id: ID!) {
    identity(id: $id) {
      id
      sentCopy
      sentMailbox
      mailboxes { id path holdsMessages }
    }
  }
`);

export const TryMailbox = graphql(`
  query TryMailbox($id: ID!) {
    messages(identityIds: [$id], first: 1) {
      unreachable { check { ...Check } }
    }
  }
`);

export const CreateAccount = graphql(`
  mutation CreateAccount($input: IdentityCreateInput!) {
    identityCreate(input: $input) {
      checks { ...Check }
      userErrors { ...Problem }
    }
  }
`);

export const CheckAccount = graphql(`
  mutation CheckAccount($id: ID!) {
    identityCheck(id: $id) { userErrors { ...Problem } }
  }
`);

export const ChangeAccount = graphql(`
  mutation ChangeAccount($id: ID!, $baseRevision: Int, $input: IdentityUpdateInput!) {
    identityUpdate(id: $id, baseRevision: $baseRevision, input: $input) {
      checks { ...Check }
      userErrors { ...Problem }
    }
  }
`);

export const ChooseDefault = graphql(`
  mutation ChooseDefault($id: ID!) {
    identitySetDefault(id: $id) { userErrors { ...Problem } }
  }
`);

export const RemoveAccount = graphql(`
  mutation RemoveAccount($id: ID!) {
    identityDelete(id: $id) { userErrors { ...Problem } }
  }
`);

export const BeginOauth = graphql(`
  mutation BeginOauth($provider: String!, $address: String) {
    oauthBegin(provider: $provider, loginHint: $address) {
      authorizationUrl
      userErrors { ...Problem }
    }
  }
`);

export const CompleteOauth = graphql(`
  mutation CompleteOauth($state: String!, $code: String!) {
    oauthComplete(state: $state, code: $code) {
      identity { id identifier }
      checks { ...Check }
      userErrors { ...Problem }
    }
  }
`);
