// One visit by a new browser: it loads the inbox, opens a mail, then the next, then another.

import assert from "node:assert/strict";

import type { Page } from "playwright-core";

import type { Mail } from "../distant/accounts.js";
import { checkWords } from "../distant/checks.js";
import { content } from "../distant/source.js";
import { progress } from "../rig.js";
import { launch } from "./browser.js";
import type { Contestant, Rig } from "./contestant.js";
import { type Reading, topRows } from "./mails.js";
import { countProcessor } from "./processor.js";
import { type Sight, timeShown, watchFor } from "./stopwatch.js";

/** The person reads, and the browser ends its work, for this long before each step. */
const PAUSE_MS = 1000;
const PATIENCE_MS = 30_000;
const SOME_FOLDERS = ["Inbox", "Sent", "Archive"];

export interface Cost {
  ms: number;
  /** These three also count what follows the step, until the link falls silent. */
  bytes: number;
  requests: number;
  processorMs: number;
}

export type Visit = Record<"inbox" | keyof Reading, Cost>;

export async function visit(rig: Rig, contestant: Contestant, reading: Reading): Promise<Visit> {
  const { link, selectors } = contestant;
  await using browser = await launch(rig.certificate);
  await contestant.resumeSession(browser);
  const page = browser.pages()[0] ?? (await browser.newPage());
  // The first page that Chromium loads also pays for setting up its cache, certificates and fonts.
  await page.goto(contestant.nginx.blankPage);
  const measure = (what: string, act: () => Promise<unknown>): Promise<Cost> =>
    measureStep(rig, contestant, page, what, act);

  async function open(what: string, mail: Mail): Promise<Cost> {
    const row = await scrollTo(page, contestant, mail);
    const [firstLine = ""] = content(mail).text.split("\n");
    const sight = { frame: selectors.frame, selector: selectors.text, texts: [firstLine] };
    await page.evaluate(watchFor, [sight]);
    const cost = await measure(what, () => page.mouse.click(row.x, row.y));
    const texts = page.frames().map((frame) => frame.locator(selectors.text).allInnerTexts());
    checkWords((await Promise.all(texts)).flat().join(""), mail);
    return cost;
  }

  const inboxSights: Sight[] = [
    { selector: selectors.rows, texts: topRows(rig.login.account).map(({ subject }) => subject) },
    { selector: selectors.folders, texts: SOME_FOLDERS },
  ];
  await page.addInitScript(watchFor, inboxSights);
  await link.quietFor(PAUSE_MS);
  const costs = {
    inbox: await measure("the inbox", () => page.goto(link.origin + contestant.inbox)),
    first: await open("the first mail", reading.first),
    next: await open("the next mail", reading.next),
    other: await open("another mail", reading.other),
  };
  await contestant.keepSession?.(browser);
  return costs;
}

/** Gives a point in the mail's row. Postern draws only the rows near the screen. */
async function scrollTo(
  page: Page,
  contestant: Contestant,
  mail: Mail,
): Promise<{ x: number; y: number }> {
  const row = contestant.rowOf(page, mail);
  for (let turns = 0; (await row.count()) === 0; turns++) {
    assert(turns < 20, `${contestant.name} has no row for "${mail.subject}"`);
    await page.locator(contestant.selectors.rows).last().scrollIntoViewIfNeeded();
  }
  await row.scrollIntoViewIfNeeded();
  await contestant.link.quietFor(PAUSE_MS / 4);
  const box = await row.boundingBox();
  assert(box, `${contestant.name} hides the row of "${mail.subject}"`);
  return { x: box.x + 20, y: box.y + box.height / 2 };
}

async function measureStep(
  { options }: Rig,
  { name, pid, link, nginx }: Contestant,
  page: Page,
  what: string,
  act: () => Promise<unknown>,
): Promise<Cost> {
  const before = { bytes: link.bytes, requests: nginx.served().length };
  const processorMs = countProcessor(pid);
  const start = Date.now();
  await act();
  const ms = await page.evaluate(timeShown, PATIENCE_MS);
  assert(ms !== undefined, `${name} did not show ${what}`);
  await link.quietFor(PAUSE_MS);

  const served = nginx.served().slice(before.requests);
  const bytes = link.bytes - before.bytes;
  progress(`${name}, ${what}: ${Math.round(ms)} ms, ${served.length} requests, ${bytes} bytes`);
  for (const one of options.waterfall ? served.toSorted((a, b) => a.begun - b.begun) : []) {
    const [at, took] = [Math.round(one.begun - start), Math.round(one.ms)];
    console.log(`  at ${at} ms, for ${took} ms, ${one.bytes} bytes: ${one.what}`);
  }
  return { ms, bytes, requests: served.length, processorMs: processorMs() };
}
