import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, symlink, writeFile } from "node:fs/promises";
import { promisify } from "node:util";
import { expect } from "@playwright/test";
import { deliver, imap, mail, mailsTo } from "../../app/tests/mail";
import { codeBlocks, root } from "../../testing/docs-pages";
import { freePort } from "../../testing/port";
import { SECRET } from "./accounts";
import { startReceiver, webhooksOf, type Post } from "./receiver";
import { test } from "./site";

const blocks = codeBlocks("docs/build/support-program.md");

test("the manual's program answers each mail once, and no automatic one", async ({ site }, { outputDir: cwd }) => {
  const [support, customer, bot] = [site.address("support"), site.address("customer"), await site.program("bot")];
  const grant = blocks.find(({ language }) => language === "graphql")?.text ?? "";
  await site.admin.ask(grant.replace("support@example.org", support).replace("support-bot", bot.name));
  await mkdir(cwd, { recursive: true });
  await symlink(`${root}/web/node_modules`, `${cwd}/node_modules`);
  for (const { text } of blocks.filter(({ language }) => language === "js")) {
    await writeFile(`${cwd}/${/^\/\/ (\S+)/.exec(text)?.[1] ?? ""}`, text);
  }

  const port = await freePort();
  const pass = async ({ headers, body }: Post) => {
    const signed = Object.entries(headers).filter(([name]) => name.startsWith("webhook-"));
    return (await fetch(`http://127.0.0.1:${port}/`, { method: "POST", headers: signed, body })).status;
  };
  // In the proxy's place, so that the test can repeat and alter what Postern has posted.
  using proxy = await startReceiver(async (response, post) =>
    response.writeHead(await pass(post).catch(() => 502)).end(),
  );
  const env = { POSTERN_URL: site.node.origin, ISSUER: site.issuer, CLIENT_ID: bot.name, CLIENT_SECRET: SECRET };
  const { stdout } = await promisify(execFile)(process.execPath, ["register.mjs", support, proxy.url], { cwd, env });
  const program = spawn(process.execPath, ["answer.mjs", String(port)], {
    cwd,
    env: { ...env, WEBHOOK_SECRET: stdout.trim() },
  });
  try {
    await once(program.stdout, "data");
    const letter = (headers: object, body = "Hello.") =>
      mail({ From: customer, To: support, Subject: "Away", ...headers }, body);
    await deliver(
      support,
      letter({ Subject: "Bill" }, "Where is my invoice?"),
      letter({ Subject: "Help", "Content-Type": "text/html", "Auto-Submitted": "no" }, "<p>It is broken.</p>"),
      letter({ "Auto-Submitted": "auto-replied" }),
      letter({ Precedence: "bulk" }),
      letter({ "List-Id": "<news.elsewhere.example>" }),
      letter({ "Return-Path": "<>" }),
    );
    await expect.poll(() => proxy.posts.length).toBeGreaterThanOrEqual(6);
    await expect.poll(() => webhooksOf(bot)).toEqual([{ pendingCount: 0, lastError: null }]);
    for (const post of proxy.posts) {
      expect(await pass(post), "a repeat").toBe(204);
      expect(await pass({ ...post, body: post.body.replace("ARRIVED", "ALTERED") })).toBe(401);
    }
  } finally {
    program.kill();
  }

  await expect
    .poll(() => bot.ask("{ drafts(status: [EDITING, SCHEDULED, SENDING, SENT]) { nodes { status } } }"))
    .toEqual({ drafts: { nodes: Array(2).fill({ status: "SENT" }) } });
  const replies = (await mailsTo(customer)).map((reply) => /^Subject: (.*)[^]*Our (\w+) team/m.exec(reply)?.slice(1));
  expect(replies.sort()).toEqual([
    ["Re: Bill", "billing"],
    ["Re: Help", "support"],
  ]);
  await expect.poll(() => imap(support, "EXAMINE INBOX", "SEARCH ANSWERED")).toContain("* SEARCH 1 2\r");
  await expect.poll(() => imap(support, "STATUS Gesendet (MESSAGES)")).toContain("MESSAGES 2");
});
