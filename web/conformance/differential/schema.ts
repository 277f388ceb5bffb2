import { assertScalarType, buildSchema, Kind } from "graphql";
import { read } from "../../testing/docs-pages";

const RFC_3339 = /^(\d{4}-\d\d-\d\d)[Tt]([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?([Zz]|[+-]([01]\d|2[0-3]):[0-5]\d)$/;

function parseDateTime(value: unknown): string {
  const day = typeof value === "string" ? RFC_3339.exec(value)?.[1] : undefined;
  if (typeof value !== "string" || !day) throw new TypeError("Not RFC 3339.");
  // Date moves 30 February into March.
  if (!new Date(day).toISOString().startsWith(day)) throw new TypeError("No such day.");
  const year = new Date(value.toUpperCase()).getUTCFullYear();
  if (!(year >= 1 && year <= 9999)) throw new TypeError("Not in the years 1 to 9999.");
  return value;
}

/** Postern's schema in graphql-js. A scalar without a parser, as JSON is, takes anything. */
export const schema = buildSchema(read("schema.graphql"));

const dateTime = assertScalarType(schema.getType("DateTime"));
dateTime.parseValue = parseDateTime;
dateTime.parseLiteral = (node) => parseDateTime(node.kind === Kind.STRING ? node.value : undefined);
