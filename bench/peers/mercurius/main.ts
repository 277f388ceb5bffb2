// One process a core. The primary loads nothing of the server, so that it stays small.

import cluster from "node:cluster";
import { availableParallelism } from "node:os";

if (cluster.isPrimary) {
  for (let core = 0; core < availableParallelism(); core++) cluster.fork();
  // Workers end when their primary does, so one lost worker fails the run instead of slowing it.
  cluster.on("exit", () => process.exit(1));
} else {
  await import("./server.js");
}
