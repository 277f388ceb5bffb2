import { writeFileSync } from "node:fs";
import { join } from "node:path";

import { copyBinary } from "./binary.js";
import { BENCH, ROOT } from "./files.js";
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
import { measureSearch } from "./rows/search.js";

async function run(options: Options): Promise<void> {
  const binary = copyBinary(options.bin);
  await using cluster = await Cluster.start();
  using issuer = await startIssuer();
  const rig = { options, binary, cluster, issuer };

  const setting = await describeSetting(rig);
  const results = {
    home: await measureHome(rig),
    save: await measureSave(rig, "save"),
    session: await measureSave(rig, "session"),
    search: await measureSearch(rig),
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

await run(readOptions());
