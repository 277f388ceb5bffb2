// The package as a stranger gets it: packed, and installed in a new project outside the checkout.

import { execFile } from "node:child_process";
import { cp, mkdtemp, readdir, readFile, rm, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import { expect, test } from "@playwright/test";
import { codeBlocks, root } from "../../testing/docs-pages";
import { withGateway } from "../../testing/gateway";

const TUTORIAL = "docs/start/tutorial.md";
let project = "";

async function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  // `npm test --prefix web` hands its prefix down, and would have the package installed there.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_config_.*prefix$/.test(name)));
  return (await promisify(execFile)(command, args, { cwd, env, timeout: 120_000 })).stdout;
}

/** A page's blocks in one language, joined as a reader would copy them. */
function copied(page: string, language: string): string {
  return codeBlocks(page)
    .filter((block) => block.language === language)
    .map(({ text }) => text)
    .join("\n");
}

async function runScript(text: string, origin: string): Promise<string> {
  await writeFile(path.join(project, "script.mjs"), text);
  return run(project, process.execPath, "script.mjs", origin);
}

/** In a copy, since packing builds the package anew, and other tests are reading its files. */
async function pack(): Promise<void> {
  const checkout = await mkdtemp(path.join(tmpdir(), "postern-pack-"));
  try {
    for (const name of ["web/client", "web/package.json", "web/tsconfig.json"]) {
      const filter = (source: string) => path.basename(source) !== "dist";
      await cp(path.join(root, name), path.join(checkout, name), { recursive: true, filter });
    }
    await symlink(path.join(root, "web/node_modules"), path.join(checkout, "web/node_modules"));
    await run(checkout, "npm", "pack", "./web/client", "--pack-destination", project);
  } finally {
    await rm(checkout, { recursive: true, force: true });
  }
}

test.beforeAll(async () => {
  test.setTimeout(240_000);
  project = await mkdtemp(path.join(tmpdir(), "postern-tutorial-"));
  const file = /^npm install (.+)$/m.exec(copied(TUTORIAL, "sh"))?.[1] ?? "";
  await pack();
  await run(project, "npm", "init", "--yes");
  await run(project, "npm", "install", "--prefer-offline", "--no-audit", file);
});

test.afterAll(() => rm(project, { recursive: true, force: true }));

test("the tutorial's script prints what the page shows, and its mail is written", () =>
  withGateway(async (origin, dataDir) => {
    expect(await runScript(copied(TUTORIAL, "js"), origin)).toBe(copied(TUTORIAL, "text"));

    const folder = path.join(dataDir, "mail");
    const names = (await readdir(folder)).filter((name) => name.endsWith(".eml"));
    const mails = await Promise.all(names.map((name) => readFile(path.join(folder, name), "utf8")));
    const sent = mails.filter((mail) => mail.includes("Subject: My first mail"));
    expect(sent).toHaveLength(1);
    expect(sent[0]).toMatch(/^To: .*bob@example\.org/m);
    expect(sent[0]).toContain("Hello Bob, this came through Postern.");
  }));

test("the README's example runs, and lets the process end", () =>
  withGateway(async (origin) => {
    const script = `
      const gateway = process.argv[2];
      const { token } = await (await fetch(gateway + "/dev/token")).json();
      const [accessToken, reload, showUnread, render] = [() => token, () => {}, () => {}, () => {}];
      const [draftId, file] = ["00000000-0000-4000-8000-000000000001", new File(["Soup"], "menu.txt")];
      let progress = 0;
      const showProgress = (fraction) => (progress = fraction);
      ${copied("web/client/README.md", "js")}
      const { status, body, attachments } = editor.state.draft;
      console.log([status, body, attachments[0].fileName, progress].join(" "));`;
    expect(await runScript(script, origin)).toBe("SCHEDULED At noon? menu.txt 1\n");
  }));

test("its types come with it, and catch a mistake", async () => {
  const source = `
    import { createClient, type SaveStatus } from "postern-client";
    const editor = await createClient({ url: "https://api.example.org", token: () => "" }).drafts.open("");
    export const status: SaveStatus = editor.state.status;
    editor.edit({ subjcet: "Lunch" });`;
  await writeFile(path.join(project, "typed.mts"), source);
  const tsc = path.join(root, "web/node_modules/typescript/bin/tsc");
  const said = await run(
    project,
    process.execPath,
    tsc,
    ..."--noEmit --strict --module nodenext typed.mts".split(" "),
  ).catch((error: unknown) => (error as { stdout: string }).stdout);
  expect(said.trim().split("\n")).toEqual([expect.stringMatching(/^typed\.mts\(5,.*'subjcet' does not exist/)]);
});
