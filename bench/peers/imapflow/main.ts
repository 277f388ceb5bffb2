import cluster from "node:cluster";

import { required } from "../environment.js";

const processes = Number(required("PROCESSES"));

if (cluster.isPrimary && processes > 1) {
  for (let count = 0; count < processes; count++) cluster.fork();
  cluster.on("exit", () => process.exit(1));
} else {
  await import("./server.js");
}
