import { graphql } from "../generated";

graphql(`
  fragment Scripts on MailRules {
    version
    rules {
      name
      enabled
      matchAll
      conditions { field contains negated }
      moveTo
      seen
      flagged
      addKeywords
      forwardTo
      stop
    }
    vacation { enabled from until subject text }
    otherScript { name text enabled }
  }
`);

graphql(`
  fragment ScriptsSaved on MailRulesPayload { rules { ...Scripts } userErrors { ...Problem } }
`);

export const ReadRules = graphql(`
  query ReadRules($id: ID!) {
    identity(id: $id) { id rules { ...Scripts } }
  }
`);

export const SetRules = graphql(`
  mutation SetRules($id: ID!, $version: String!, $rules: [RuleInput!]!) {
    rulesSet(identityId: $id, baseVersion: $version, rules: $rules) { ...ScriptsSaved }
  }
`);

export const SetVacation = graphql(`
  mutation SetVacation($id: ID!, $version: String!, $input: VacationInput!) {
    vacationSet(identityId: $id, baseVersion: $version, input: $input) { ...ScriptsSaved }
  }
`);

export const SetOtherScript = graphql(`
  mutation SetOtherScript($id: ID!, $version: String!, $enabled: Boolean, $text: String) {
    otherScriptSet(identityId: $id, baseVersion: $version, enabled: $enabled, text: $text) { ...ScriptsSaved }
  }
`);
