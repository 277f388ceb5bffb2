import { availableParallelism } from "node:os";

import pg from "pg";

import { required } from "../environment.js";

/** Over all processes: Postern's default. */
const CONNECTIONS = 30;

// From "2030-01-31 09:00:00.5+00" straight to the API's form, which is faster than through a Date.
pg.types.setTypeParser(
  pg.types.builtins.TIMESTAMPTZ,
  (text) =>
    `${text.slice(0, 10)}T${text.slice(11, 19)}.${text.slice(20, -3).padEnd(3, "0").slice(0, 3)}Z`,
);

export const pool = new pg.Pool({
  connectionString: required("DATABASE_URL"),
  max: Math.max(3, Math.floor(CONNECTIONS / availableParallelism())),
  // A connection that is closed while the other contestant runs would lose its prepared statements.
  idleTimeoutMillis: 0,
  options: "-c TimeZone=UTC",
});

export type Statement<Row> = (values: unknown[]) => Promise<Row[]>;

/** A named statement, which each connection parses and plans once. */
export function prepared<Row extends pg.QueryResultRow>(
  name: string,
  text: string,
): Statement<Row> {
  return async (values) => (await pool.query<Row>({ name, text, values })).rows;
}
