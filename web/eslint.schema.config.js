// graphql-eslint's recommended and Relay rules for schema.graphql, and the reason for each exception.

import graphql from "@graphql-eslint/eslint-plugin";

/** The schema is generated and can hold no `eslint-disable` comment, so single findings are excused here. */
const excused = [
  // One word, and Keycloak's name for it. `name` would mean something else.
  'Field "username" starts with the name of the parent type "User"',
  // One of GraphQL's own directives, which async-graphql prints whether or not a scalar uses it.
  "Directive `specifiedBy` is unreachable.",
  // The name of the header, which is not the message's `id`.
  'Field "messageId" starts with the name of the parent type "Message"',
  // These are paged in one direction only, newest first.
  ...["messages", "threads", "deletedGroupwareObjects", "auditEvents"].flatMap((field) => [
    `Field \`${field}\` must contain an argument \`last\`, that return Int.`,
    `Field \`${field}\` must contain an argument \`before\`, that return String or Scalar.`,
  ]),
];

/**
 * A revision and a deleted draft are known by an object and a number, and have no id for `node` to fetch them by. A
 * thread is worked out for each list.
 */
const edgesWithoutNode = ["RevisionEdge", "DeletedDraftEdge", "ThreadEdge"];

let schemaLines = [""];

/** @type {import("eslint").Linter.Processor} */
const excuse = {
  meta: { name: "excuse" },
  preprocess(text) {
    schemaLines = text.split("\n");
    return [text];
  },
  postprocess: (findings) =>
    findings.flat().filter(({ message, line }) => {
      const isAt = (/** @type {string} */ type) => schemaLines[line - 1] === `type ${type} {`;
      if (edgesWithoutNode.some(isAt) && message.includes("must implement `Node`")) return false;
      // A log is only read from page to page, so its entries need no cursors of their own.
      if (isAt("AuditEventConnection") && message.includes("`edges`")) return false;
      return !excused.includes(message);
    }),
};

/** @type {import("eslint").Linter.Config} */
export const schemaRules = {
  files: ["schema.graphql"],
  processor: excuse,
  rules: {
    ...graphql.configs["flat/schema-recommended"].rules,
    ...graphql.configs["flat/schema-relay"].rules,

    // Stricter than recommended, which asks this of types and root fields only.
    "@graphql-eslint/require-description": [
      "error",
      {
        types: true,
        DirectiveDefinition: true,
        FieldDefinition: true,
        EnumValueDefinition: true,
        InputValueDefinition: true,
        // The arguments of GraphQL's own directives, which async-graphql prints bare.
        ignoredSelectors: ["[parent.kind=DirectiveDefinition]"],
      },
    ],

    "@graphql-eslint/strict-id-in-types": [
      "error",
      {
        exceptions: {
          // Envelopes of one reply. Nothing is stored under them.
          suffixes: ["Payload", "Connection", "Edge"],
          types: [
            ...["Acknowledgement", "PageInfo", "UserError"],
            // Values inside an object that has an id. A cache should keep them with that object.
            ...["Alias", "Delivery", "MailServer", "Participant", "Provisioning", "Revision", "ServerCheck"],
            ...["Attendee", "Invitation", "Quota", "Unsubscribe"],
            ...["Grant", "MailRules", "Rule", "RuleCondition", "SieveScript", "Vacation"],
            // Worked out for each request.
            ...["ContactGroup", "MailSettings", "OutboxStats", "PropertyChange", "RecipientSuggestion"],
            // Each reports on an object, and a cache must not take it for that object.
            ...["ChangeEvent", "DeletedDraft", "MailboxChange", "UnreachableIdentity"],
          ],
        },
      },
    ],

    // The option would forbid every list but `edges`, even of strings. Relay's specification does not.
    "@graphql-eslint/relay-edge-types": ["error", { listTypeCanWrapOnlyEdgeType: false }],
  },
};
