// From rounds to medians and ratios.

import type { Options } from "../options.js";
import type { Cost } from "../processor.js";
import type { Series } from "../rounds.js";
import type { DrainResults } from "../rows/drain.js";
import type { HomeResults } from "../rows/home.js";
import type { IdleResults } from "../rows/idle.js";
import type { SaveResults } from "../rows/save.js";
import type { SearchResults } from "../rows/search.js";

export interface Results {
  home: HomeResults;
  save: SaveResults;
  session: SaveResults;
  search: SearchResults;
  drain: DrainResults;
  idle?: IdleResults;
}

export interface Figure {
  name: string;
  value: number;
  p99Ms?: number;
  cost?: Cost;
}

export interface Comparison {
  work: string;
  unit: "/s" | " MB";
  ours: Figure;
  theirs?: Figure;
  ratio?: number;
}

export function compare(
  { home, save, session, search, drain, idle }: Results,
  { rows, jobs }: Options,
): Comparison[] {
  const speed = (work: string, ours?: Series, theirs?: Series): Comparison | undefined =>
    ours && against(work, "/s", medians(ours), theirs && medians(theirs));
  const draining = `Draining ${jobs.toLocaleString("en")} notifications`;
  const searching = "Search among ten times the drafts, on";
  const ourPeak = peak("Postern", [home.uncached, home.cached, save.postern, session.postern]);
  const theirPeak = peak("Mercurius", [home.mercurius, save.mercurius, session.mercurius]);
  return [
    rows.includes("home") && speed("Home query, reply cache off", home.uncached, home.mercurius),
    speed("Home query, asked again with nothing changed", home.cached, home.mercurius),
    speed("Autosave of a 5 KB draft, durable", save.postern, save.mercurius),
    speed("The same on SQLite", save.sqlite, save.postern),
    speed("A session: a save, then home", session.postern, session.mercurius),
    speed(draining, drain.postern, drain.graphile),
    drain.graphileTuned &&
      speed(`${draining}, against the tuned peer`, drain.postern, drain.graphileTuned),
    ourPeak && against("Peak memory under the queries and saves", " MB", ourPeak, theirPeak),
    idle && idleMemory(idle),
    speed("Home query on ten times the rows", home.tenfold, home.uncached),
    speed(`${searching} PostgreSQL`, search.postgresMany, search.postgresFew),
    speed(`${searching} SQLite`, search.sqliteMany, search.sqliteFew),
  ].filter((row) => typeof row === "object");
}

export function against(
  work: string,
  unit: Comparison["unit"],
  ours: Figure,
  theirs?: Figure,
): Comparison {
  return { work, unit, ours, theirs, ratio: theirs && ours.value / theirs.value };
}

function idleMemory({ subscriptions, peakBytes }: IdleResults): Comparison {
  return {
    work: `Memory with ${subscriptions.toLocaleString("en")} idle subscriptions`,
    unit: " MB",
    ours: { name: "Postern", value: megabytes(peakBytes) },
  };
}

function peak(name: string, series: (Series | undefined)[]): Figure | undefined {
  const peaks = series.flatMap((one) => one?.peakBytes ?? []);
  return peaks.length > 0 ? { name, value: megabytes(Math.max(...peaks)) } : undefined;
}

export function megabytes(bytes: number): number {
  return bytes / 1e6;
}

export function medians({ name, rounds }: Series): Figure {
  const p99s = rounds.flatMap((round) => round.p99Ms ?? []);
  const value = median(rounds.map((round) => round.perSecond));
  const usual = (key: keyof Cost): number => median(rounds.map((round) => round.cost[key]));
  const cost = { server: usual("server"), machine: usual("machine") };
  return { name, value, p99Ms: p99s.length > 0 ? median(p99s) : undefined, cost };
}

export function median(values: number[]): number {
  const middle = (values.length - 1) / 2;
  const central = values.toSorted((a, b) => a - b).slice(Math.floor(middle), Math.ceil(middle) + 1);
  return central.reduce((sum, value) => sum + value) / central.length;
}
