import type { Options } from "../options.js";
import type { Cost } from "../processor.js";
import type { Series } from "../rounds.js";
import { CONNECTIONS } from "../wrk.js";
import { type Comparison, type Figure, medians, megabytes, type Results } from "./compare.js";
import type { Setting } from "./machine.js";

export const COMPARISON_HEAD = [
  "Work",
  "Postern",
  "Compared with",
  "Ratio",
  "Server's processor time for each",
  "Whole machine's",
];

export function whole(value: number): string {
  return Math.round(value).toLocaleString("en");
}

export function markdown(
  comparisons: Comparison[],
  results: Results,
  options: Options,
  setting: Setting,
): string {
  const { home, save, session, search, drain } = results;
  const groups = { Home: home, Autosave: save, Session: session, Search: search, Drain: drain };
  const rounds = Object.entries(groups).flatMap(([work, group]) =>
    Object.values<Series | undefined>({ ...group }).flatMap((series) =>
      series ? [spread(work, series)] : [],
    ),
  );
  return [
    table(COMPARISON_HEAD, comparisons.map(comparisonRow)),
    table(
      ["Work", "Contestant", "Each round, a second", "Spread", "Each p99, ms", "Peak memory"],
      rounds,
    ),
    `Medians of the alternating rounds above; requests ran for ${options.seconds} s on ${CONNECTIONS} ` +
      "connections, and searches on one. Spread is the fastest round less the slowest, over the median. " +
      "Memory is RSS over all of a server's processes, with the program's file counted once.",
    `Machine: ${setting.machine}, shared by the server, the database and the load.`,
    `Versions: ${setting.versions.join(", ")}.`,
  ]
    .filter(Boolean)
    .join("\n\n");
}

export function comparisonRow({ work, unit, ours, theirs, ratio }: Comparison): string[] {
  const show = ({ value, p99Ms }: Figure): string =>
    `${whole(value)}${unit}${p99Ms === undefined ? "" : `, p99 ${p99Ms.toFixed(1)} ms`}`;
  const spent = (key: keyof Cost): string =>
    [ours, theirs].flatMap((one) => (one?.cost ? `${whole(one.cost[key])} µs` : [])).join(" against ");
  return [
    work,
    show(ours),
    theirs ? `${theirs.name}: ${show(theirs)}` : "",
    ratio === undefined ? "" : `${ratio.toFixed(2)}×`,
    spent("server"),
    spent("machine"),
  ];
}

export function spread(work: string, series: Series): string[] {
  const rates = series.rounds.map((round) => round.perSecond);
  return [
    work,
    series.name,
    rates.map(whole).join(" · "),
    `${whole((100 * (Math.max(...rates) - Math.min(...rates))) / medians(series).value)}%`,
    series.rounds.flatMap((round) => round.p99Ms?.toFixed(1) ?? []).join(" · "),
    `${whole(megabytes(series.peakBytes))} MB`,
  ];
}

export function table(head: string[], rows: string[][]): string {
  if (rows.length === 0) return "";
  return [head, head.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
}
