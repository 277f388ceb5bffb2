import { setImmediate } from "node:timers/promises";
import { getArgumentValues, OperationTypeNode } from "graphql";
import { generate } from "./generate";
import { mutate } from "./mutate";
import { Random } from "./random";
import { encode, type Request } from "./request";
import type { Sample } from "./sample";
import { inScope } from "./scope";
import { definition } from "./shape";
import { isSmall } from "./size";
import { judge, rootFields, type Plan, type Verdict } from "./verdict";

export interface Case {
  request: Request;
  verdict: Verdict;
}

export function subscribes({ verdict }: Case): boolean {
  return verdict.runs && verdict.plan.operation.operation === OperationTypeNode.SUBSCRIPTION;
}

/** `count` different requests, of which about half are mutated. */
export async function randomCases(seed: string, count: number, sample: Sample): Promise<Case[]> {
  const cases = new Map<string, Case>();
  for (let attempt = 0; cases.size < count; attempt++) {
    // Otherwise `fetch` would not notice that the gateway closed its idle connection meanwhile, and would use it.
    await setImmediate();
    const random = new Random(`${seed}/${attempt}`);
    const generated = generate(random, sample);
    const request = random.percent(60) ? mutate(random, generated) : generated;
    if (!inScope(request.query) || request.query.length > 3000) continue;
    const verdict = judge(request);
    if (verdict.runs && (!isSmall(verdict.plan) || waits(verdict.plan))) continue;
    cases.set(encode(request), { request, verdict });
  }
  return [...cases.values()];
}

/** A subscription without a cursor says nothing until something changes. */
function waits(plan: Plan): boolean {
  if (plan.operation.operation !== OperationTypeNode.SUBSCRIPTION) return false;
  return [...rootFields(plan).values()].some((nodes) => {
    const { field, node } = definition(plan.root, nodes);
    return getArgumentValues(field, node, plan.variables).after == null;
  });
}
