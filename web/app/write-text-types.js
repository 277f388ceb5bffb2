// Tells TypeScript the keys of each folder's English texts, so that a wrong key does not compile.

import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const source = join(import.meta.dirname, "src");
const namespaces = readdirSync(source)
  .filter((folder) => existsSync(join(source, folder, "locales/en.json")))
  .map((folder) => `      "${folder}": typeof import("../${folder}/locales/en.json");`);

mkdirSync(join(source, "generated"), { recursive: true });
writeFileSync(
  join(source, "generated/texts.d.ts"),
  `import "i18next";

declare module "i18next" {
  interface CustomTypeOptions {
    defaultNS: "i18n";
    resources: {
${namespaces.join("\n")}
    };
  }
}
`,
);
