import { availableParallelism } from "node:os";

import { megabytes } from "../report/compare.js";
import { table, whole } from "../report/table.js";
import type { Arrival } from "./books/arrivals.js";
import type { Books } from "./books/audit.js";
import { type Check, countEach } from "./books/check.js";
import type { Day, SecondHalf } from "./day.js";
import type { Incident } from "./journal.js";
import type { Minute, NodeMinute } from "./usage.js";

const PROBLEMS_SHOWN = 10;

export function report(day: Day, { checks, arrivals }: Books, incidents: Incident[]): string[] {
  const delays = arrivals
    .filter(({ at }) => at >= day.secondHalf.start)
    .map(({ delayMs }) => delayMs);
  const { start, end } = day.secondHalf;
  return [
    table(
      ["Second half", "Count", "A second", "p50, ms", "p99, ms"],
      [
        ...[...day.secondHalf.durations].toSorted(([a], [b]) => a.localeCompare(b)),
        ["All requests", allRequests(day.secondHalf)] as const,
        ["From a delivery until it is heard", delays] as const,
      ].map(([name, times]) => [
        name,
        whole(times.length),
        ((1000 * times.length) / (end - start)).toFixed(1),
        ...percentiles(times, [0.5, 0.99]),
      ]),
    ),
    processorTable(day.secondHalf),
    faultsTable(day, incidents, arrivals),
    minutesTable(day.minutes),
    growth(day),
    table(
      ["Check", "Counted", "Result"],
      checks.map(({ claim, summary, problems }) => [
        claim,
        summary,
        problems.length > 0 ? `FAILED: ${whole(problems.length)}` : "ok",
      ]),
    ),
    ...checks.filter(({ problems }) => problems.length > 0).map(firstProblems),
  ];
}

function allRequests({ durations }: SecondHalf): number[] {
  return [...durations.values()].flat();
}

function percentiles(times: number[], shares: number[]): string[] {
  const sorted = Float64Array.from(times).sort();
  return shares.map((share) => sorted[Math.ceil(share * sorted.length) - 1]?.toFixed(1) ?? "");
}

function processorTable(half: SecondHalf): string {
  const [available, requests] = [
    (half.end - half.start) * availableParallelism(),
    allRequests(half).length,
  ];
  const rest = half.processorMs.reduce((left, [, ms]) => left - ms, available);
  return table(
    ["Processor, second half", "For each request, ms", "Share of the machine"],
    [...half.processorMs, ["Other, and waiting for the disk", Math.max(0, rest)] as const].map(
      ([name, ms]) => [name, (ms / requests).toFixed(2), `${whole((100 * ms) / available)}%`],
    ),
  );
}

/** Each period lasts until the next begins. */
function faultsTable(
  { start, faults, secondHalf }: Day,
  incidents: Incident[],
  arrivals: Arrival[],
): string {
  const periods: { name: string; at: number; backAt?: number }[] = [
    { name: "Before the faults", at: -Infinity },
    ...faults,
    { name: "Second half", at: secondHalf.start },
  ];
  const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;
  const rows = periods.map(({ name, at, backAt }, index) => {
    const isWithin = (event: { at: number }): boolean =>
      event.at >= at && event.at < (periods[index + 1]?.at ?? Infinity);
    const failures = incidents.filter(isWithin);
    const slowest = arrivals
      .filter(isWithin)
      .reduce((most, { delayMs }) => Math.max(most, delayMs), 0);
    const times =
      backAt === undefined ? [] : [at - start, backAt - at, (failures.at(-1)?.at ?? at) - at];
    const [when = "", down = "", felt = ""] = times.map(seconds);
    return [name, when, down, felt, countEach(failures.map(({ code }) => code)), seconds(slowest)];
  });
  return table(
    ["Period", "At", "Back after", "Last failure after", "Failures", "Slowest arrival"],
    rows,
  );
}

function minutesTable(minutes: Minute[]): string {
  const columns: Record<string, (node: NodeMinute) => number> = {
    "RSS, MB": ({ bytes }) => megabytes(bytes),
    "Peak RSS, MB": ({ peakBytes }) => megabytes(peakBytes),
    WebSockets: ({ sockets }) => sockets,
    "IMAP connections": ({ imapConnections }) => imapConnections,
    "Database connections": ({ databaseConnections }) => databaseConnections,
  };
  return table(
    ["Minute (nodes A · B)", "Requests a second", ...Object.keys(columns), "Database, MB"],
    minutes.map(({ requests, nodes, databaseBytes }, index) => [
      String(index + 1),
      whole(requests / 60),
      ...Object.values(columns).map((column) => nodes.map(column).map(whole).join(" · ")),
      databaseBytes === undefined ? "" : whole(megabytes(databaseBytes)),
    ]),
  );
}

function growth({ minutes, morningDatabaseBytes }: Day): string {
  const requests = minutes.reduce((sum, minute) => sum + minute.requests, 0);
  const bytes = (minutes.at(-1)?.databaseBytes ?? NaN) - morningDatabaseBytes;
  return `The day had ${whole(requests)} requests. The database grew by ${megabytes(bytes).toFixed(1)} MB, without its write-ahead log.`;
}

function firstProblems({ claim, problems }: Check): string {
  return [`FAILED: ${claim}`, ...problems.slice(0, PROBLEMS_SHOWN)].join("\n- ");
}
