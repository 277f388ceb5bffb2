// The app sends an operation by its hash, or as the manifest has its text. So the bundle needs neither the source of a
// `graphql(…)` call nor its syntax tree, which would be a third of the first screen's code.

import { readFileSync } from "node:fs";
import type { Plugin } from "vite";

const CALL = /\bgraphql\(`\s*(query|mutation|subscription|fragment) (\w+)[^`]*`\)/g;
const OPERATION = /\b(?:query|mutation|subscription) (\w+)/;

/** What urql reads of a document, and the hash that codegen gave it. */
function stubOf(operation: string, name: string, hash: string): object {
  const selectionSet = { kind: "SelectionSet", selections: [] };
  const definition = { kind: "OperationDefinition", operation, name: { kind: "Name", value: name }, selectionSet };
  return { kind: "Document", definitions: [definition], __meta__: { hash } };
}

export function operationStubs(manifestFile: string): Plugin {
  let hashes = new Map<string | undefined, string>();
  return {
    name: "operation-stubs",
    apply: "build",
    enforce: "pre",
    buildStart() {
      const manifest = JSON.parse(readFileSync(manifestFile, "utf8")) as Record<string, string>;
      hashes = new Map(Object.entries(manifest).map(([hash, text]) => [OPERATION.exec(text)?.[1], hash]));
    },
    transform(source, file) {
      if (!/\.tsx?$/.test(file) || file.includes("/generated/")) return;
      const code = source.replace(CALL, (call, kind: string, name: string) => {
        // With as many lines as the call, so that source maps hold.
        const lines = call.replace(/.+/g, "");
        if (kind === "fragment") return `({${lines}})`;
        const hash = hashes.get(name) ?? this.error(`${name} is missing from the manifest. Run \`npm run codegen\`.`);
        return `(${JSON.stringify(stubOf(kind, name, hash))}${lines})`;
      });
      return code === source ? undefined : { code, map: null };
    },
  };
}
