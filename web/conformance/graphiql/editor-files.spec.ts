import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, test } from "@playwright/test";
import { editorFiles, installed } from "./editor-files";

test("editor.json has the versions and hashes of the installed packages", () => {
  const actual = editorFiles.map((file) => {
    const manifest = readFileSync(installed(file.package, "package.json"), "utf8");
    const { version } = JSON.parse(manifest) as { version: string };
    const hash = createHash("sha384").update(readFileSync(installed(file.package, file.path)));
    return { ...file, version, integrity: `sha384-${hash.digest("base64")}` };
  });
  expect(editorFiles).toHaveLength(4);
  expect(editorFiles).toEqual(actual);
});
