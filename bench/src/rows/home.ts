// The home query: with the reply cache off, with it on, and on ten times the rows.

import { checkHome, checkSameHome } from "../checks/home.js";
import { checkRefusals } from "../checks/refusals.js";
import { HOME, HOME_BODY, HOME_VARIABLES } from "../files.js";
import type { Rig } from "../rig.js";
import { alternate, type Contestant, type Series, underLoad } from "../rounds.js";
import { copyOf } from "../seed/copies.js";
import { seeded, TENFOLD, USUAL } from "../seed/templates.js";
import { CACHE_OFF, type Server, startMercurius, startPostern } from "../servers.js";
import { EVERYONE } from "../users.js";
import { wrk } from "../wrk.js";

export interface HomeResults {
  uncached?: Series;
  cached?: Series;
  tenfold?: Series;
  mercurius?: Series;
}

export async function measureHome(rig: Rig): Promise<HomeResults> {
  const { rows, peers } = rig.options;
  const [home, again, scale] = [
    rows.includes("home"),
    rows.includes("cached"),
    rows.includes("scale"),
  ];
  if (!home && !again && !scale) return {};

  // Used in place: it is only read, and a copy would take gigabytes.
  await using large = scale ? await rig.cluster.open(await seeded(rig, TENFOLD)) : undefined;
  await using usual = await copyOf(rig, await seeded(rig, USUAL));
  await using uncached =
    home || scale ? await startPostern(rig, usual, "Postern, cache off", CACHE_OFF) : undefined;
  await using cached = again ? await startPostern(rig, usual, "Postern, cache on") : undefined;
  await using mercurius = peers && (home || again) ? await startMercurius(rig, usual) : undefined;
  await using tenfold =
    large && (await startPostern(rig, large, "Postern, ten times the rows", CACHE_OFF));

  const onUsual = [uncached, cached, mercurius].filter((server) => server !== undefined);
  for (const server of onUsual) await checkRefusals(rig, server, usual, HOME, HOME_VARIABLES);
  await checkSameHome(rig, onUsual);

  const results: HomeResults = {};
  const contestants = [];
  // In this order, each runs next to the one that it is compared with.
  for (const [key, server] of Object.entries({ tenfold, uncached, mercurius, cached })) {
    if (!server) continue;
    const contestant = await asking(rig, server);
    results[key as keyof HomeResults] = contestant.series;
    contestants.push(contestant);
  }
  await alternate(rig.options.rounds, "home", contestants);
  return results;
}

async function asking(rig: Rig, server: Server): Promise<Contestant> {
  const length = await checkHome(rig, server);
  const requests = EVERYONE.map((user) => [rig.issuer.token(user), HOME_BODY, length]);
  return underLoad(rig, server, (seconds) => wrk(server, seconds, "home", requests));
}
