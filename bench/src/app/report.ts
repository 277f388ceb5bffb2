import { median } from "../report/compare.js";
import { table, whole } from "../report/table.js";
import type { Cost, Visit } from "./visit.js";

const ROWS: [keyof Visit, string][] = [
  ["inbox", "From a cold browser to a readable inbox"],
  ["next", "From a click to the next mail's text"],
  ["other", "The same, for a mail that is not the next"],
  ["first", "The same, for the first mail of a visit"],
];

export function tables(ours: Visit[], theirs: Visit[]): string[] {
  const rows = ROWS.map(([step, title]) => ({
    title,
    our: ours.map((visit) => visit[step]),
    their: theirs.map((visit) => visit[step]),
  }));
  const times = rows.map(({ title, our, their }) => {
    const ratio = medianOf(their, "ms") / medianOf(our, "ms");
    return [title, time(our), time(their), `${ratio.toFixed(2)}×`];
  });
  const costs = rows.map(({ title, our, their }) => {
    const both = (figure: keyof Cost, unit = 1): string =>
      [our, their].map((costs) => whole(medianOf(costs, figure) / unit)).join(" against ");
    return [title, both("bytes", 1000), both("requests"), both("processorMs")];
  });
  return [
    table(["The app", "Postern, median (range)", "Roundcube", "Ratio"], times),
    table(["Postern against Roundcube", "KB", "Requests", "Server's processor, ms"], costs),
  ];
}

function medianOf(costs: Cost[], figure: keyof Cost): number {
  return median(costs.map((cost) => cost[figure]));
}

function time(costs: Cost[]): string {
  const all = costs.map(({ ms }) => ms);
  return `${whole(median(all))} ms (${whole(Math.min(...all))} to ${whole(Math.max(...all))})`;
}
