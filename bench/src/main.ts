import { execFileSync } from "node:child_process";
import { copyFileSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { join, resolve } from "node:path";

import { BENCH, ROOT, SCRATCH } from "./files.js";
import { startIssuer } from "./issuer.js";
import { isComplete, type Options, readOptions } from "./options.js";
import { Cluster } from "./postgres.js";
import { chart } from "./report/chart.js";
import { compare } from "./report/compare.js";
import { describeSetting } from "./report/machine.js";
import { markdown } from "./report/table.js";
import { measureDrain } from "./rows/drain.js";
import { measureHome } from "./rows/home.js";
import { measureIdle } from "./rows/idle.js";
import { measureSave } from "./rows/save.js";

function buildRelease(): string {
  execFileSync("cargo", ["build", "--release", "--locked"], { cwd: ROOT, stdio: ["ignore", 2, 2] });
  return resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "release/postern");
}

async function run(options: Options): Promise<void> {
  // A copy, so that a build during the run cannot change what the later rows measure.
  const binary = join(SCRATCH, "postern");
  copyFileSync(options.bin ?? buildRelease(), binary);
  await using cluster = await Cluster.start();
  using issuer = await startIssuer();
  const rig = { options, binary, cluster, issuer };

  const setting = await describeSetting(rig);
  const results = {
    home: await measureHome(rig),
    save: await measureSave(rig),
    drain: await measureDrain(rig),
    idle: await measureIdle(rig),
  };
  const comparisons = compare(results, options);
  const record = { date: new Date(), options, ...setting, comparisons, results };
  writeFileSync(join(BENCH, "results.json"), `${JSON.stringify(record, null, 2)}\n`);
  const picture = isComplete(options)
    ? join(ROOT, "docs/operate/performance.svg")
    : join(BENCH, "results.svg");
  writeFileSync(picture, chart(comparisons));
  console.log(markdown(comparisons, results, options, setting));
}

// Ending by `exit` runs the handlers that stop the contestants.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
  process.on(signal, () => process.exit(128 + constants.signals[signal]));
}
await run(readOptions());
