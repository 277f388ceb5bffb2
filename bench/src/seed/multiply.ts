// Replaces the prototype's rows by a copy for every user, whatever columns the tables have.

import type { Database } from "../postgres.js";
import { PROTOTYPE, username, USERS } from "../users.js";

/** Stands where a copy gets its user's tag: at the end of every UUID, and of the username. */
const SLOT = "§";
const TAGGED = `([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{8})[0-9a-f]{4}|(user)${username(PROTOTYPE).slice(-4)}`;

const OWNED_TABLES = `SELECT table_name AS name FROM information_schema.columns
  WHERE table_schema = 'public' AND column_name = 'user_id' UNION SELECT 'users'`;
const COLUMNS = `SELECT quote_ident(attname) AS name, format_type(atttypid, atttypmod) AS type
  FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
  ORDER BY attnum`;

export async function multiply(database: Database): Promise<void> {
  const tables = (await database.rows<{ name: string }>(OWNED_TABLES)).map((table) => table.name);
  const inserts = [];
  for (const table of tables) inserts.push(await setAside(database, table));
  await database.rows(`TRUNCATE ${tables.join(", ")}`);
  // Foreign keys go unchecked, which is faster and lets the tables come in any order.
  await database.rows("SET session_replication_role = replica");
  for (const insert of inserts) await database.rows(insert);
}

/** Moves a table's rows to a pattern with slots, and returns the statement that fills them in. */
async function setAside(database: Database, table: string): Promise<string> {
  const columns = await database.rows<{ name: string; type: string }>(COLUMNS, table);
  const pattern = [];
  const filled = [];
  for (const { name, type } of columns) {
    const isTagged = await database.value(
      `SELECT bool_or(${name}::text ~ $1) FROM ${table}`,
      TAGGED,
    );
    pattern.push(
      isTagged
        ? `regexp_replace(${name}::text, '${TAGGED}', '\\1\\2${SLOT}', 'g') AS ${name}`
        : name,
    );
    filled.push(isTagged ? `replace(${name}, '${SLOT}', copy_tag)::${type}` : name);
  }
  await database.rows(
    `CREATE TEMPORARY TABLE pattern_${table} AS SELECT ${pattern.join(", ")} FROM ${table}`,
  );
  // Row by row and not user by user, so that one user's rows lie apart, as on a site in use.
  return `INSERT INTO ${table} (${columns.map((column) => column.name).join(", ")})
    SELECT ${filled.join(", ")}
    FROM (SELECT *, lpad(generate_series(1, ${USERS})::text, 4, '0') AS copy_tag FROM pattern_${table}) AS copies`;
}
