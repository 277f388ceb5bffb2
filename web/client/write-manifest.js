// Lists the package's operations for a gateway that runs trusted documents only.

import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { documents } from "./dist/documents.js";

const entries = Object.values(documents).map((text) => [
  `sha256:${createHash("sha256").update(text).digest("hex")}`,
  text,
]);
const file = new URL("dist/persisted-documents.json", import.meta.url);
writeFileSync(file, `${JSON.stringify(Object.fromEntries(entries), null, 2)}\n`);
