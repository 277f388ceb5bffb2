import { expect, test } from "@playwright/test";
import { buildSchema, DangerousChangeType, findBreakingChanges, findDangerousChanges } from "graphql";
import { read } from "./docs-pages";

test("the schema has no breaking change since the release", () => {
  const released = buildSchema(read("tests/gateway/released/format1/schema.graphql"));
  const current = buildSchema(read("schema.graphql"));
  // Another default makes the same request mean something else. The other dangerous changes are additions.
  const defaults = findDangerousChanges(released, current).filter(
    ({ type }) => type === DangerousChangeType.ARG_DEFAULT_VALUE_CHANGE,
  );
  expect([...findBreakingChanges(released, current), ...defaults].map(({ description }) => description)).toEqual([]);
});
