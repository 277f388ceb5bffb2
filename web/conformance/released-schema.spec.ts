import { expect, test } from "@playwright/test";
import { buildASTSchema, DangerousChangeType, findBreakingChanges, findDangerousChanges, Kind, parse } from "graphql";
import type { GraphQLSchema } from "graphql";
import { read } from "../testing/docs-pages";

/** The release does not declare `deprecated`, a directive that no request can use. So both sides get graphql-js's own. */
function load(file: string): GraphQLSchema {
  const { definitions, ...document } = parse(read(file));
  const others = definitions.filter((node) => node.kind !== Kind.DIRECTIVE_DEFINITION || node.name.value !== "deprecated");
  return buildASTSchema({ ...document, definitions: others });
}

/** Each has an upgrade step in CHANGELOG.md. */
const REMOVED = ["Change was removed.", "Subscription.changes was removed."];

test("the schema has no breaking change since the release but the announced removals", () => {
  const released = load("tests/gateway/released/format2/schema.graphql");
  const current = load("schema.graphql");
  // Another default makes the same request mean something else. The other dangerous changes are additions.
  const defaults = findDangerousChanges(released, current).filter(
    ({ type }) => type === DangerousChangeType.ARG_DEFAULT_VALUE_CHANGE,
  );
  const breaking = [...findBreakingChanges(released, current), ...defaults].map(({ description }) => description);
  expect(breaking.filter((description) => !REMOVED.includes(description))).toEqual([]);
});
