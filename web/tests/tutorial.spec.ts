import { execFile } from "node:child_process";
import { readdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";
import { expect, test } from "@playwright/test";
import { codeBlocks } from "./docs-pages";
import { withGateway } from "./gateway";

/** The tutorial's blocks in one language, joined as a reader would copy them. */
function copied(language: string): string {
  return codeBlocks("docs/start/tutorial.md")
    .filter((block) => block.language === language)
    .map(({ text }) => text)
    .join("\n");
}

async function mailsIn(folder: string): Promise<string[]> {
  const names = (await readdir(folder)).filter((name) => name.endsWith(".eml"));
  return Promise.all(names.map((name) => readFile(path.join(folder, name), "utf8")));
}

test("the tutorial's script prints what the page shows, and its mail is written", async () => {
  const script = test.info().outputPath("tutorial.mjs");
  await writeFile(script, copied("js"));

  await withGateway(async (origin, dataDir) => {
    const { stdout } = await promisify(execFile)(process.execPath, [script, origin], { timeout: 45_000 });
    expect(stdout).toBe(copied("text"));

    const mails = await mailsIn(path.join(dataDir, "mail"));
    const sent = mails.filter((mail) => mail.includes("Subject: My first mail"));
    expect(sent).toHaveLength(1);
    expect(sent[0]).toMatch(/^To: .*bob@example\.org/m);
    expect(sent[0]).toContain("Hello Bob, this came through Postern.");
  });
});
