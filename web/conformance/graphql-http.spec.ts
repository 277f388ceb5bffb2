import { expect, test } from "@playwright/test";
import { serverAudits } from "graphql-http";
import { withGateway } from "../testing/gateway";

test("/graphql passes every GraphQL-over-HTTP audit without a token", () =>
  withGateway(async (gateway) => {
    const audits = serverAudits({ url: `${gateway}/graphql` });
    expect(audits).toHaveLength(61);

    const failures: string[] = [];
    for (const audit of audits) {
      const result = await audit.fn();
      if (result.status !== "ok") failures.push(`${result.id} ${result.name}: ${result.reason}`);
    }
    expect(failures).toEqual([]);
  }));
