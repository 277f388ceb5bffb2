// The nodes gave only errors that clients are told to expect, and their memory stopped growing.

import { at } from "../../distant/accounts.js";
import { megabytes } from "../../report/compare.js";
import { whole } from "../../report/table.js";
import type { Day } from "../day.js";
import { describeIncident, type Incident, isTemporary } from "../journal.js";
import { NODE_NAMES } from "../site.js";
import { MINUTE_MS } from "../usage.js";
import type { Check } from "./check.js";

const MOST_RISE_PERCENT = 5;
/** In a shorter day the caches are still filling. */
const FEWEST_MINUTES = 10;

export function checkErrors(incidents: Incident[]): Check {
  return {
    claim: "Every failure was temporary, and no answer was wrong",
    summary: `${whole(incidents.length)} failures`,
    problems: incidents.filter((incident) => !isTemporary(incident)).map(describeIncident),
  };
}

export function checkMemory({ start, minutes, secondHalf }: Day): Check {
  const half = minutes.slice(Math.floor(minutes.length / 2));
  const nodes = NODE_NAMES.map((name, node) => {
    const size = (minute: number): number => megabytes(at(at(half, minute).nodes, node).bytes);
    const [first, last] = [size(0), size(half.length - 1)];
    const rise = 100 * (last / first - 1);
    return {
      rise,
      text: `${name} from ${whole(first)} to ${whole(last)} MB (${rise.toFixed(1)}%)`,
    };
  });
  const claim = `No node's memory rose by over ${MOST_RISE_PERCENT}% in the second half`;
  const summary = nodes.map(({ text }) => text).join(", ");
  if (minutes.length < FEWEST_MINUTES)
    return {
      claim,
      summary: `Not judged under ${FEWEST_MINUTES} minutes. ${summary}`,
      problems: [],
    };
  const problems = nodes.filter(({ rise }) => rise > MOST_RISE_PERCENT).map(({ text }) => text);
  if (secondHalf.start > start + (minutes.length / 2 + 0.5) * MINUTE_MS)
    problems.push("the faults lasted into the second half");
  return { claim, summary, problems };
}
