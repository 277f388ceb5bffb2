import { graphql } from "../generated";

export const Meeting = graphql(`
  fragment Meeting on Invitation {
    method
    recurrenceId
    outdated
    summary
    description
    location
    start
    end
    allDay
    recurrence
    organizer { address label }
    attendees { address label answer }
    answer
  }
`);

export const ListExit = graphql(`
  fragment ListExit on Unsubscribe { automatic url address }
`);

export const OwnAnswer = graphql(`
  query OwnAnswer($id: ID!) {
    message(id: $id) { id invitation { outdated answer } }
  }
`);

export const AnswerInvitation = graphql(`
  mutation AnswerInvitation($messageId: ID!, $answer: InvitationAnswer!, $comment: String) {
    invitationReply(messageId: $messageId, answer: $answer, comment: $comment) { userErrors { ...Problem } }
  }
`);

export const LeaveList = graphql(`
  mutation LeaveList($messageId: ID!) {
    messageUnsubscribe(messageId: $messageId) { userErrors { ...Problem } }
  }
`);

export const OpenAttached = graphql(`
  query OpenAttached($id: ID!) {
    message(id: $id) { id subject sentAt participants { type address label } }
  }
`);
