// Contestants take turns, so that whatever else the machine does falls on all of them alike.

import type { Child } from "./child.js";
import type { Cost } from "./processor.js";
import { progress, type Rig } from "./rig.js";

export interface Round {
  perSecond: number;
  p99Ms?: number;
  cost: Cost;
}

export interface Series {
  name: string;
  rounds: Round[];
  peakBytes: number;
}

export interface Contestant {
  series: Series;
  round(): Promise<Round>;
}

export async function alternate(
  rounds: number,
  work: string,
  contestants: Contestant[],
): Promise<void> {
  for (let number = 1; number <= rounds; number++) {
    for (const contestant of number % 2 === 1 ? contestants : contestants.toReversed()) {
      const round = await contestant.round();
      contestant.series.rounds.push(round);
      const p99 = round.p99Ms === undefined ? "" : `, p99 ${round.p99Ms.toFixed(1)} ms`;
      progress(
        `${work} ${number}, ${contestant.series.name}: ${Math.round(round.perSecond)}/s${p99}`,
      );
    }
  }
}

/** A server that stays up between its rounds, under a load that lasts the given seconds. */
export function underLoad(
  rig: Rig,
  server: Child,
  load: (seconds: number) => Promise<Round>,
): Contestant {
  const series: Series = { name: server.name, rounds: [], peakBytes: 0 };
  const round = async (): Promise<Round> => {
    // The first warm-up is for JIT and caches; later ones win back PostgreSQL's buffers.
    const warmUp = series.rounds.length === 0 ? rig.options.seconds : 1;
    const result = await server.watch(async () => {
      await load(warmUp);
      return load(rig.options.seconds);
    });
    series.peakBytes = server.peakBytes;
    return result;
  };
  return { series, round };
}
