// The parts of a reply whose values, and not only their types, follow from the request.

import {
  isInterfaceType,
  isIntrospectionType,
  isNamedType,
  isSpecifiedScalarType,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
} from "graphql";
import { isRecord } from "./request";
import { schema } from "./schema";

/** Lists whose order the spec leaves open, and which hold the built-in types and directives. */
const OPEN_LISTS = ["types", "directives", "possibleTypes"];

/** Such text in `address` can become several participants. */
const MAY_BE_A_LIST = /[,;\t\r\n\u2028\u2029，،；、]|<.*>|@.*[\s<([]/u;

/** The value of `field`, given what is known of its parent. Undefined if it is unknown. */
export function knownValue(
  type: GraphQLObjectType,
  field: GraphQLField<unknown, unknown>,
  args: Record<string, unknown>,
  parent: unknown,
): unknown {
  if (field.name === "__typename") return type.name;
  if (field.name.startsWith("__") || isIntrospectionType(type)) {
    if (isIntrospectionType(type) && parent === undefined) return undefined;
    if (OPEN_LISTS.includes(field.name)) return undefined;
    // A difference that the docs name: null, where graphql-js has an empty list.
    if (field.name === "interfaces" && isInterfaceType(parent)) return null;
    // Each library describes the built-in types in its own words.
    const builtIn = isNamedType(parent) && (isSpecifiedScalarType(parent) || isIntrospectionType(parent));
    if (builtIn && !["name", "kind"].includes(field.name)) return undefined;
    return field.resolve?.(parent, args, undefined, { schema } as GraphQLResolveInfo) ?? null;
  }
  if (field.name === "draftCreate" && isRecord(args.input)) return { draft: createdDraft(args.input) };
  return isRecord(parent) ? parent[field.name] : undefined;
}

/** A new draft echoes its input, which shows how strings, lists and variables were read. */
function createdDraft(input: Record<string, unknown>): unknown {
  // With an id, the draft may exist already.
  if (input.id != null) return undefined;
  const participants = (input.participants ?? []) as { type: string; address: string; contactIds?: string[] | null }[];
  const people = participants.filter(({ type }) => type !== "FROM");
  const echoed = people.map(({ type, contactIds }) => ({ type, contactIds: contactIds ?? [] }));
  return {
    subject: input.subject ?? "",
    body: input.body ?? "",
    bodyIsPlain: input.bodyIsPlain ?? true,
    importanceLevel: input.importanceLevel ?? 0,
    participants: people.some(({ address }) => MAY_BE_A_LIST.test(address)) ? undefined : [...echoed, { type: "FROM" }],
  };
}
