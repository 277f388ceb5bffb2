// graphile-worker with one task, which discards its payload. On SIGTERM it prints how many it ran.

import { once } from "node:events";

import { run } from "graphile-worker";

import { required } from "./environment.js";

/** The settings behind the headline figure of https://worker.graphile.org/docs/performance. */
const TUNED = {
  concurrentJobs: 24,
  maxPoolSize: 25,
  localQueue: { size: 500 },
  completeJobBatchDelay: 0,
  failJobBatchDelay: 0,
};

let discarded = 0;
const stopping = once(process, "SIGTERM");
const runner = await run({
  connectionString: required("DATABASE_URL"),
  noHandleSignals: true,
  preset: { worker: required("SETTINGS") === "tuned" ? TUNED : {} },
  taskList: {
    discard: () => {
      discarded++;
    },
  },
});
await stopping;
await runner.stop();
console.log(`discarded ${discarded}`);
