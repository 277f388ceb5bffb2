// Holds the gateway against graphql-js: whether a request runs, and the shape of its reply.
// For other requests, or more: DIFFERENTIAL_SEED=2 DIFFERENTIAL_CASES=10000 npm test --prefix web -- differential

import { test as base, expect } from "@playwright/test";
import { buildClientSchema, getIntrospectionQuery, lexicographicSortSchema, printSchema } from "graphql";
import type { GraphQLSchema, IntrospectionQuery } from "graphql";
import { connect } from "../../testing/api";
import { withGateway } from "../../testing/gateway";
import { randomCases, subscribes, type Case } from "./cases";
import { compare } from "./compare";
import { knownCases } from "./known-cases";
import { encode } from "./request";
import { prepareSample, type Sample } from "./sample";
import { schema } from "./schema";
import { inScope } from "./scope";
import { transports, type Result } from "./transports";
import { judge } from "./verdict";

const SEED = process.env.DIFFERENTIAL_SEED ?? "1";
const CASES = Number(process.env.DIFFERENTIAL_CASES ?? 2000);

/** The least share of the cases, in percent, for each outcome. Without them a broken generator would pass. */
const MIX = {
  query: 20,
  mutation: 7,
  subscription: 2,
  "field errors": 3,
  "no field errors": 25,
  syntax: 5,
  validation: 12,
  operation: 0.4,
  variables: 2,
};

interface Site {
  origin: string;
  sample: Sample;
}

const test = base.extend<{ site: Site }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern.
  site: ({}, use) =>
    withGateway(async (origin, dataDir) => use({ origin, sample: await prepareSample(origin, dataDir) })),
});

test("generated and mutated requests are answered as graphql-js would, on every transport", async ({ site }) => {
  test.setTimeout(180_000 + CASES * 400);
  const { disagreements, outcomes } = await run(site, await randomCases(SEED, CASES, site.sample));
  console.log(`Seed ${SEED}, ${CASES} cases:`, Object.fromEntries(outcomes));
  expect(disagreements.join("\n\n"), `disagreements with seed ${SEED}`).toBe("");
  for (const [outcome, percent] of Object.entries(MIX)) {
    expect(outcomes.get(outcome) ?? 0, outcome).toBeGreaterThanOrEqual(Math.floor((CASES * percent) / 100));
  }
});

test("requests that were once answered wrongly are answered as graphql-js would", async ({ site }) => {
  const cases = knownCases(site.sample).map(({ request, runs }) => {
    const verdict = judge(request);
    expect([verdict.runs, inScope(request.query)], request.query).toEqual([runs, true]);
    return { request, verdict };
  });
  const api = connect(site.origin, site.sample.token);
  const cursor = () => api("{ me { changeCursor } }");

  const before = await cursor();
  const refused = await run(site, cases.filter(({ verdict }) => !verdict.runs));
  expect.soft(await cursor(), "a refused request changes nothing").toEqual(before);
  const ran = await run(site, cases.filter(({ verdict }) => verdict.runs));
  expect([...refused.disagreements, ...ran.disagreements].join("\n\n")).toBe("");
});

test("introspection describes schema.graphql", async ({ site }) => {
  const query = getIntrospectionQuery({ specifiedByUrl: true, inputValueDeprecation: true, directiveIsRepeatable: true });
  const served = buildClientSchema(await connect(site.origin, site.sample.token)<IntrospectionQuery>(query));
  // printSchema leaves out the built-in types and directives, where the two libraries differ.
  const text = (whole: GraphQLSchema) => printSchema(lexicographicSortSchema(whole));
  expect(text(served)).toBe(text(schema));
});

/** Gives one report for each kind of disagreement, with its shortest request, and a count of each outcome. */
async function run({ origin, sample }: Site, cases: Case[]) {
  const outcomes = new Map<string, number>();
  const count = (outcome: string) => outcomes.set(outcome, (outcomes.get(outcome) ?? 0) + 1);
  const found = new Map<string, { body: string; report: string }[]>();
  const routes = transports(origin, sample.token);

  // Subscriptions go first, while few changes lie after the sample's cursor.
  for (const each of [...cases.filter(subscribes), ...cases.filter((other) => !subscribes(other))]) {
    const able = routes.filter(({ name }) => name !== "HTTP" || !subscribes(each));
    const replies = await Promise.all(able.map(async (route) => ({ ...(await compare(each, route)), route })));
    for (const outcome of outcomesOf(each, replies[0]?.result)) count(outcome);

    const wrong = replies.filter(({ faults }) => faults.length > 0);
    const [fault] = wrong[0]?.faults ?? [];
    if (!fault) continue;
    count("disagreements");
    const body = encode(each.request);
    const over = wrong.map(({ route }) => route.name).join(", ");
    const report = `${fault.slice(0, 300)}\n  over ${over}\n  sent ${body}\n  got ${JSON.stringify(wrong[0]?.result ?? null).slice(0, 400)}`;
    found.set(kindOf(fault), [...(found.get(kindOf(fault)) ?? []), { body, report }]);
  }
  for (const route of routes) route.close?.();

  const disagreements = [...found.values()].map((alike) => {
    const shortest = alike.reduce((best, next) => (next.body.length < best.body.length ? next : best));
    return `${alike.length} × ${shortest.report}`;
  });
  return { disagreements, outcomes };
}

function outcomesOf({ verdict }: Case, result: Result | undefined): string[] {
  if (!verdict.runs) return [verdict.stage];
  return [verdict.plan.operation.operation, result?.errors ? "field errors" : "no field errors"];
}

/** A fault without its names, values and places. */
function kindOf(fault: string): string {
  return fault.replace(/: (at |\[).*|"[^"]*"|`[^`]*`|\d+/gs, "").slice(0, 70);
}
