// Emptying a queue, timed from the start of the process until the database holds no job.

import assert from "node:assert/strict";
import { join } from "node:path";

import { Logger, runMigrations } from "graphile-worker";

import { Child } from "../child.js";
import { BENCH } from "../files.js";
import { DRAIN_ROUNDS } from "../options.js";
import type { Database } from "../postgres.js";
import { meter } from "../processor.js";
import type { Rig } from "../rig.js";
import { alternate, type Contestant, type Series } from "../rounds.js";
import { copyOf } from "../seed/copies.js";
import { seeded } from "../seed/templates.js";
import { posternSettings } from "../servers.js";
import { USERS } from "../users.js";
import { until } from "../wait.js";

export interface DrainResults {
  postern?: Series;
  graphile?: Series;
  graphileTuned?: Series;
}

interface Queue {
  name: string;
  /** A query for the id and due time of the jobs that are left. */
  left: string;
  fill?(database: Database): Promise<void>;
  start(database: Database): Child;
  /** How many jobs the stopped worker has done, by another witness than the queue. */
  done(database: Database, worker: Child): Promise<number>;
}

const PATIENCE_SECONDS = 900;
/** One job for each of Postern's, with what a task would need to write the mail. */
const ADD_JOBS = `SELECT count(*) FROM graphile_worker.add_jobs(ARRAY(
  SELECT json_populate_record(NULL::graphile_worker.job_spec, json_build_object('identifier', 'discard', 'payload',
    json_build_object('id', d.id, 'address', d.address, 'kind', n.kind, 'languages', n.languages, 'data', n.data)))
  FROM deliveries d JOIN notifications n ON n.id = d.notification_id WHERE d.status = 'PENDING'))`;

export async function measureDrain(rig: Rig): Promise<DrainResults> {
  const { rows, peers, jobs } = rig.options;
  if (!rows.includes("drain")) return {};
  const template = await seeded(rig, { drafts: 0, notifications: 3, queued: jobs / USERS });
  const queues = [postern(rig), ...(peers ? [graphile("defaults"), graphile("tuned")] : [])];
  const contestants = queues.map((queue) => draining(rig, template, queue));
  await alternate(Math.min(rig.options.rounds, DRAIN_ROUNDS), "drain", contestants);
  const [ours, theirs, tuned] = contestants.map((contestant) => contestant.series);
  return { postern: ours, graphile: theirs, graphileTuned: tuned };
}

function postern(rig: Rig): Queue {
  const settings = { POSTERN_LISTEN: "127.0.0.1:0", POSTERN_MAIL__RELAY_URL: "discard://" };
  return {
    name: "Postern",
    left: "SELECT id, due_at FROM jobs WHERE kind = 'DELIVERY'",
    start: (database) =>
      new Child("Postern", [rig.binary, "serve"], {
        ...posternSettings(rig, database),
        ...settings,
      }),
    done: (database) =>
      database.value(`SELECT count(*)::int FROM deliveries d JOIN notifications n ON n.id = d.notification_id
        WHERE n.kind = 'TEST' AND d.status = 'SENT' AND d.attempts = 1`),
  };
}

function graphile(settings: "defaults" | "tuned"): Queue {
  const name = `graphile-worker, ${settings}`;
  return {
    name,
    left: "SELECT id, run_at AS due_at FROM graphile_worker._private_jobs",
    async fill(database) {
      await runMigrations({
        connectionString: database.url,
        logger: new Logger(() => () => undefined),
      });
      await database.rows(ADD_JOBS);
      await database.rows("VACUUM (FREEZE, ANALYZE) graphile_worker._private_jobs");
      await database.rows("CHECKPOINT");
    },
    start: (database) =>
      new Child(name, [process.execPath, join(BENCH, "dist/peers/graphile.js")], {
        NODE_ENV: "production",
        DATABASE_URL: database.url,
        SETTINGS: settings,
        // Postern logs no line for each mail either.
        NO_LOG_SUCCESS: "1",
      }),
    done: (_, worker) => Promise.resolve(Number(/^discarded (\d+)$/m.exec(worker.output())?.[1])),
  };
}

function draining(rig: Rig, template: string, queue: Queue): Contestant {
  const { jobs } = rig.options;
  const series: Series = { name: queue.name, rounds: [], peakBytes: 0 };
  const left = `(${queue.left}) AS queue`;
  return {
    series,
    async round() {
      await using database = await copyOf(rig, template);
      await queue.fill?.(database);
      assert.equal(await database.value(`SELECT count(*)::int FROM ${left}`), jobs);
      const last = await database.value(
        `SELECT id FROM ${left} ORDER BY due_at DESC, id DESC LIMIT 1`,
      );

      const started = performance.now();
      await using worker = queue.start(database);
      const costFor = meter(worker.pid);
      const untilNone = (sql: string, ...values: unknown[]): Promise<void> =>
        until("the queue to empty", PATIENCE_SECONDS, async () => {
          worker.assertRunning();
          return !(await database.value(`SELECT EXISTS (${sql})`, ...values));
        });
      await worker.watch(async () => {
        // A look-up by key costs next to nothing. The search for any job passes every dead row.
        await untilNone(`SELECT FROM ${left} WHERE id = $1`, last);
        await untilNone(queue.left);
      });
      const [seconds, cost] = [(performance.now() - started) / 1000, costFor(jobs)];

      await worker.stop();
      const done = await queue.done(database, worker);
      assert.equal(done, jobs, `${queue.name} did ${done} of ${jobs} jobs`);
      series.peakBytes = Math.max(series.peakBytes, worker.peakBytes);
      return { perSecond: jobs / seconds, cost };
    },
  };
}
