// Which fields the test may name. None of its documents may make the gateway contact another server.

import { getNamedType, isObjectType, type GraphQLField } from "graphql";
import { schema } from "./schema";

/** A mutation that is not listed is left out, so a new one is never run by accident. */
const MUTATIONS = [
  "draftCreate",
  "draftUpdate",
  "draftRestore",
  "draftRemoveAttachment",
  "draftCancelSend",
  "draftDelete",
  // It takes a DateTime and JSON. The test's user lacks the role, so it runs only to be FORBIDDEN.
  "notificationEnqueue",
];

function reachesOut(field: GraphQLField<unknown, unknown>): boolean {
  return /^oauth(?!Provider)/.test(field.name) || /MailSettings|Mailbox|Message|Thread/.test(getNamedType(field.type).name);
}

const excluded = Object.values(schema.getTypeMap())
  .filter(isObjectType)
  .flatMap((type) =>
    Object.values(type.getFields()).filter((field) =>
      type === schema.getMutationType() ? !MUTATIONS.includes(field.name) : reachesOut(field),
    ),
  );
const EXCLUDED = new RegExp(`(?<![A-Za-z_])(${excluded.map(({ name }) => name).join("|")})(?!\\w)`);

/** Goes by the text, because a faulty gateway might run a document that graphql-js cannot parse. */
export function inScope(text: string): boolean {
  return !EXCLUDED.test(text);
}
