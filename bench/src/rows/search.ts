// One user's searches among their drafts, and another's among ten times as many.

import assert from "node:assert/strict";

import { SEARCH } from "../files.js";
import { progress, type Rig } from "../rig.js";
import { alternate, type Contestant, type Series, underLoad } from "../rounds.js";
import { addDrafts, reference, words } from "../seed/drafts.js";
import { sqliteFile } from "../seed/sqlite.js";
import { CACHE_OFF, type Server, startPostern } from "../servers.js";
import { wrk } from "../wrk.js";

export interface SearchResults {
  postgresFew?: Series;
  postgresMany?: Series;
  sqliteFew?: Series;
  sqliteMany?: Series;
}

const DRAFTS = [1000, 10_000];
const PAGE = 20;
/** In one old draft, in none, in about one of a hundred, and in most. */
const NEEDLES = [reference(900), "kangaroo", "okafor7@", "INVOICE"];

export async function measureSearch(rig: Rig): Promise<SearchResults> {
  if (!rig.options.rows.includes("search")) return {};
  await using database = await rig.cluster.scratch("template0");
  await using postgres = await startPostern(rig, database, "PostgreSQL", CACHE_OFF);
  await using sqlite = await startPostern(rig, sqliteFile("search"), "SQLite", CACHE_OFF);
  const contestants = [];
  for (const server of [postgres, sqlite]) {
    for (const [index, count] of DRAFTS.entries()) {
      contestants.push(await searching(rig, server, rig.issuer.token(index + 1), count));
    }
  }
  await database.rows("VACUUM ANALYZE");
  await alternate(rig.options.rounds, "search", contestants);
  const [postgresFew, postgresMany, sqliteFew, sqliteMany] = contestants.map((one) => one.series);
  return { postgresFew, postgresMany, sqliteFew, sqliteMany };
}

async function searching(
  rig: Rig,
  server: Server,
  token: string,
  count: number,
): Promise<Contestant> {
  const name = `${count.toLocaleString("en")} drafts on ${server.name}`;
  progress(`seeding ${name}`);
  await addDrafts(server, token, count);
  const records: [string, string, number][] = [];
  for (const search of NEEDLES) {
    const variables = { search, first: PAGE };
    const reply = await server.post(token, SEARCH, variables);
    const { data } = JSON.parse(reply) as {
      data: { drafts: { edges: { node: { subject: string } }[] } };
    };
    const found = data.drafts.edges.map((edge) => edge.node.subject);
    assert.deepEqual(found, subjectsWith(search, count).slice(0, PAGE));
    records.push([token, JSON.stringify({ variables, query: SEARCH }), Buffer.byteLength(reply)]);
  }
  const contestant = underLoad(rig, server, (seconds) =>
    wrk(server, Math.ceil(seconds / 3), "search", records),
  );
  contestant.series.name = name;
  return contestant;
}

/** Newest first, by reading them all. */
function subjectsWith(needle: string, count: number): string[] {
  const has = (text: string): boolean => text.toLowerCase().includes(needle.toLowerCase());
  return Array.from({ length: count }, (_, age) => words(age))
    .filter(({ subject, body, participants }) =>
      [subject, body, ...participants.flatMap(({ address, label }) => [address, label])].some(has),
    )
    .map((draft) => draft.subject);
}
