import { expect } from "@playwright/test";
import { serverAudits } from "graphql-http";
import { test } from "./fixtures";

test("/graphql passes every GraphQL-over-HTTP audit without a token", async ({ gateway }) => {
  const audits = serverAudits({ url: `${gateway}/graphql` });
  expect(audits).toHaveLength(61);

  const failures: string[] = [];
  for (const audit of audits) {
    const result = await audit.fn();
    if (result.status !== "ok") failures.push(`${result.id} ${result.name}: ${result.reason}`);
  }
  expect(failures).toEqual([]);
});
