import { expect, test } from "@playwright/test";
import { buildASTSchema, DangerousChangeType, findBreakingChanges, findDangerousChanges, Kind, parse } from "graphql";
import type { GraphQLSchema } from "graphql";
import { read } from "./docs-pages";

/** The release does not declare `deprecated`, a directive that no request can use. So both sides get graphql-js's own. */
function load(file: string): GraphQLSchema {
  const { definitions, ...document } = parse(read(file));
  const others = definitions.filter((node) => node.kind !== Kind.DIRECTIVE_DEFINITION || node.name.value !== "deprecated");
  return buildASTSchema({ ...document, definitions: others });
}

test("the schema has no breaking change since the release", () => {
  const released = load("tests/gateway/released/format2/schema.graphql");
  const current = load("schema.graphql");
  // Another default makes the same request mean something else. The other dangerous changes are additions.
  const defaults = findDangerousChanges(released, current).filter(
    ({ type }) => type === DangerousChangeType.ARG_DEFAULT_VALUE_CHANGE,
  );
  expect([...findBreakingChanges(released, current), ...defaults].map(({ description }) => description)).toEqual([]);
});
