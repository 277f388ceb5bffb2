import { execFile } from "node:child_process";
import { copyFile, mkdir, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import path from "node:path";
import { promisify } from "node:util";
import type { GraphQLTaggedNode } from "relay-runtime";
import { root } from "../../testing/docs-pages";

const require = createRequire(import.meta.url);

/**
 * Runs relay-compiler on schema.graphql and `documents`, in a project of its own in `folder`.
 * The returned function loads the artifact of an operation or a fragment.
 */
export async function compile(folder: string, documents: string[]): Promise<(name: string) => GraphQLTaggedNode> {
  const source = path.join(folder, "src");
  await mkdir(source, { recursive: true });
  await copyFile(path.join(root, "schema.graphql"), path.join(folder, "schema.graphql"));
  await writeFile(path.join(source, "Drafts.js"), documents.map((text) => `graphql\`${text}\`;\n`).join(""));
  // As CommonJS, since the artifacts import each other without the file extension that Node's modules need.
  const relay = { src: "src", schema: "schema.graphql", language: "javascript", eagerEsModules: false };
  await writeFile(path.join(folder, "package.json"), JSON.stringify({ type: "commonjs", relay }));

  await promisify(execFile)(process.execPath, [require.resolve("relay-compiler/cli.js")], { cwd: folder });
  return (name) => require(path.join(source, "__generated__", `${name}.graphql.js`)) as GraphQLTaggedNode;
}
