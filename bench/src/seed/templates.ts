// Seeded databases, kept from run to run for as long as the schema and the seeding are the same.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";

import type { Database } from "../postgres.js";
import { progress, type Rig } from "../rig.js";
import { runPostern } from "../servers.js";
import { USERS } from "../users.js";
import { multiply } from "./multiply.js";
import { makePrototype, type Shape } from "./prototype.js";

export const USUAL: Shape = { drafts: 100, notifications: 50, queued: 0 };
export const TENFOLD: Shape = { drafts: 1000, notifications: 500, queued: 0 };

const PREFIX = "postern_bench_seed_";
const SOURCES = [
  "text.js",
  "drafts.js",
  "prototype.js",
  "multiply.js",
  "../users.js",
  "../issuer.js",
];
const SCHEMA = `
  WITH tables AS (SELECT * FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind = 'r')
  SELECT string_agg(line, E'\\n' ORDER BY line) FROM (
    SELECT concat_ws(' ', relname, reloptions, attnum, attname, format_type(atttypid, atttypmod),
        attnotnull, attcollation, attstorage, attcompression)
      FROM tables JOIN pg_attribute ON attrelid = tables.oid
    UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
    UNION ALL SELECT conname || pg_get_constraintdef(c.oid) FROM pg_constraint c JOIN tables ON conrelid = tables.oid
    UNION ALL SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal
    UNION ALL SELECT pg_get_functiondef(oid) FROM pg_proc WHERE pronamespace = 'public'::regnamespace
    UNION ALL SELECT version FROM seaql_migrations
  ) AS lines (line)`;

/** The name of a database in which every user has this shape. */
export async function seeded(rig: Rig, shape: Shape): Promise<string> {
  let keepAs: string | undefined = undefined;
  await using database = await rig.cluster.scratch("template0", () => keepAs);
  runPostern(rig, database, ["migrate"]);

  const family = `${PREFIX}${shape.drafts}_${shape.notifications}_${shape.queued}_`;
  const name = family + (await fingerprint(database));
  const earlier = await rig.cluster.named(family);
  if (earlier.includes(name)) return name;
  for (const outdated of earlier) await rig.cluster.drop(outdated);

  progress(`seeding ${USERS} users, each with ${JSON.stringify(shape)}`);
  await makePrototype(rig, database, shape);
  await multiply(database);
  await checkCounts(database, shape);
  await database.rows("VACUUM (FREEZE, ANALYZE)");
  await database.rows("CHECKPOINT");
  keepAs = name;
  return name;
}

async function fingerprint(database: Database): Promise<string> {
  const hash = createHash("sha256").update(await database.value<string>(SCHEMA));
  for (const file of SOURCES) hash.update(readFileSync(join(import.meta.dirname, file)));
  return hash.digest("hex").slice(0, 12);
}

async function checkCounts(
  database: Database,
  { drafts, notifications, queued }: Shape,
): Promise<void> {
  const each = {
    users: 1,
    identities: 3,
    drafts,
    notifications: notifications + queued,
    jobs: queued,
  };
  for (const [table, count] of Object.entries(each)) {
    const found = await database.value<number>(`SELECT count(*)::int FROM ${table}`);
    assert.equal(found, count * USERS, `seeding made ${found} ${table}, not ${count * USERS}`);
  }
}
