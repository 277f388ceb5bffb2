import { subscribes, type Case } from "./cases";
import { encode } from "./request";
import { shapeFaults } from "./shape";
import type { Result, Transport } from "./transports";

/** Of async-graphql, which must not stumble over a value that the spec accepts. */
const UNREAD_ARGUMENT = /Failed to parse|Expected input type|Invalid value for|Variable .* is not defined/;

export interface Comparison {
  /** Each reads "kind: details". */
  faults: string[];
  result?: Result;
}

/** Sends one case and holds the reply against graphql-js. */
export async function compare(each: Case, transport: Transport): Promise<Comparison> {
  try {
    const mayStream = each.verdict.runs ? subscribes(each) : each.request.query.includes("subscription");
    const result = await transport.send(encode(each.request), mayStream);
    return { faults: faults(each, result), result };
  } catch (error) {
    return { faults: [`no proper reply: ${String(error)}`] };
  }
}

function faults(each: Case, result: Result): string[] {
  const { verdict } = each;
  const { errors = [] } = result;
  if (errors.some(({ extensions }) => extensions?.code === "INTERNAL")) return ["an internal error"];
  // A subscription that its resolver turns down has no data either, but its error has a path.
  const ran = "data" in result || errors.some(({ path }) => path);
  if (!ran && errors.length === 0) return ["neither data nor errors"];
  if (!verdict.runs) return ran ? [`ran despite ${verdict.stage}: ${verdict.reason}`] : [];
  if (!ran) return [`refused a valid request: ${errors[0]?.message ?? ""}`];
  if (!("data" in result) && !subscribes(each)) return ["ran without data"];
  const unread = errors.find(({ message }) => UNREAD_ARGUMENT.test(message));
  return unread ? [`failed on a valid argument: ${unread.message}`] : shapeFaults(verdict.plan, result);
}
