// Which fields the test may name. None of its documents may make the gateway contact another server.

import { getNamedType, isObjectType, type GraphQLField, type GraphQLObjectType } from "graphql";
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

const MAIL = /MailSettings|Mailbox|Message|Thread/;

/** Only the ways into mail count. Within it, fields have names such as `nodes`, which other types need. */
function reachesOut(parent: GraphQLObjectType, field: GraphQLField<unknown, unknown>): boolean {
  return /^oauth(?!Provider)/.test(field.name) || (MAIL.test(getNamedType(field.type).name) && !MAIL.test(parent.name));
}

const excluded = Object.values(schema.getTypeMap())
  .filter(isObjectType)
  .flatMap((type) =>
    Object.values(type.getFields()).filter((field) =>
      type === schema.getMutationType() ? !MUTATIONS.includes(field.name) : reachesOut(type, field),
    ),
  );
const EXCLUDED = new RegExp(`(?<![A-Za-z_])(${excluded.map(({ name }) => name).join("|")})(?!\\w)`);

/** Goes by the text, because a faulty gateway might run a document that graphql-js cannot parse. */
export function inScope(text: string): boolean {
  return !EXCLUDED.test(text);
}
