// What the app asks for before it is needed. On `postern dev`, with no service.

import { expect, type Page } from "@playwright/test";
import { builtApp } from "./builds";
import { test } from "./fixtures";
import { drop, mail } from "./mail";
import { apiOf, hold, operationOf, watchAll } from "./requests";
import { button, mailText, reader, row } from "./steps";

// The development build runs effects twice, and so repeats requests.
test.use({ devSettings: { POSTERN_WEBMAIL__DIRECTORY: builtApp("production") } });

const open = (page: Page, text: string) => row(page, text).getByRole("link").click();

/** Resolves once the app has had a reply to this operation that holds the text. */
async function replyWith(page: Page, operation: string, text: string): Promise<void> {
  await page.waitForResponse(
    async (reply) => operationOf(reply.request()).operationName === operation && (await reply.text()).includes(text),
  );
}

test("the first screen's files load together, and its queries leave once, before the screens' code is there", async ({
  page,
  devSite,
}) => {
  const files: string[] = [];
  const sent: string[] = [];
  page.on("request", (request) => files.push(request.url()));
  watchAll(page, (name) => sent.push(name));
  // Its first event would load the list again.
  await page.routeWebSocket(/graphql/, () => undefined);
  async function holdFile(pattern: string): Promise<() => void> {
    let release = (): void => undefined;
    const released = new Promise<void>((resolve) => (release = resolve));
    await page.route(pattern, (route) => released.then(() => route.fallback()));
    return release;
  }
  const releaseEntry = await holdFile("**/assets/index-*.js");
  const releaseScreens = await holdFile("**/assets/first-page-*.js");

  await page.goto(devSite.app, { waitUntil: "commit" });
  await expect.poll(() => files.join()).toMatch(/webmail\.json.*entrance-.*first-page-[\w-]+\.js/);
  releaseEntry();
  await expect.poll(() => sent.toSorted()).toEqual(["ListFolders", "ListMerged", "Me"]);
  releaseScreens();
  await expect(row(page, "Invoice 1042")).toBeVisible();
  await expect(page.getByRole("group", { name: "alice@example.org" }).getByRole("link", { name: "Sent" })).toBeVisible();
  expect(sent.filter((name) => /^(Me|ListFolders|ListMerged)$/.test(name))).toHaveLength(3);
  expect(files.filter((url) => url.endsWith("/webmail.json"))).toHaveLength(1);

  await button(page, "Refresh").click();
  await expect.poll(() => sent.filter((name) => name === "ListMerged")).toHaveLength(2);
});

test.describe("with three new mails", () => {
  const hour = (n: number) => new Date(Date.now() - n * 3_600_000 + 86_400_000);
  const SECOND_ID = "<second@elsewhere.example>";

  test.beforeEach(async ({ devSite }) => {
    // The gateway makes an account's folder when it is first read.
    await (await apiOf(devSite))("{ messages { totalCount } }");
    const html = `<p>Text two</p><img src="${devSite.api}/remote-picture">`;
    const second = mail({ Subject: "Second", "Message-ID": SECOND_ID, "Content-Type": "text/html" }, html);
    await drop(devSite.dataDir, "alice", mail({ Subject: "First" }, "Text one"), hour(1), "seen");
    await drop(devSite.dataDir, "alice", second, hour(3));
    await drop(devSite.dataDir, "alice", mail({ Subject: "Third" }, "Text three"), hour(4), "seen");
  });

  test("the next opens with no request, and until then is unread and loads no picture", async ({ page, devSite }) => {
    const sent: string[] = [];
    watchAll(page, (name) => sent.push(name));
    page.on("request", (request) => request.url().endsWith("/remote-picture") && sent.push("picture"));
    await page.goto(devSite.app);
    await Promise.all([replyWith(page, "OpenMessage", "Text two"), open(page, "First")]);
    await expect(mailText(page)).toHaveText("Text one");
    await expect(row(page, "Second")).toContainText("Unread");
    expect(sent).not.toContain("ApplyToMessages");

    await hold(page, "OpenConversation");
    const release = await hold(page, "OpenMessage");
    await page.keyboard.press("j");
    await expect(mailText(page)).toHaveText("Text two");
    await expect(row(page, "Second")).not.toContainText("Unread");
    expect(sent).not.toContain("picture");

    release();
    await button(page, "Show pictures").click();
    await expect.poll(() => sent).toContain("picture");
  });

  test("the next has an answer that came after it was loaded", async ({ page, devSite }) => {
    await page.goto(devSite.app);
    await Promise.all([replyWith(page, "OpenMessage", "Text two"), open(page, "First")]);
    const answer = mail({ Subject: "Re: Second", References: SECOND_ID }, "An answer");
    await Promise.all([replyWith(page, "OpenMessage", "An answer"), drop(devSite.dataDir, "alice", answer, hour(2))]);
    await page.keyboard.press("j");
    await expect(reader(page).getByRole("article")).toHaveCount(2);
    await expect(mailText(page)).toHaveText("An answer");
  });

  test("the next is loaded anew once its links may have expired", async ({ page, devSite }) => {
    await page.goto(devSite.app);
    await Promise.all([replyWith(page, "OpenMessage", "Text two"), open(page, "First")]);
    await page.clock.setSystemTime(Date.now() + 6 * 60_000);
    await Promise.all([replyWith(page, "OpenMessage", "Text two"), page.keyboard.press("j")]);
    await expect(mailText(page)).toHaveText("Text two");
  });

  test("another's text is asked for together with its conversation", async ({ page, devSite }) => {
    await page.goto(devSite.app);
    const release = await hold(page, "OpenConversation");
    await Promise.all([replyWith(page, "OpenMessage", "Text three"), open(page, "Third")]);
    await hold(page, "OpenMessage");
    release();
    await expect(mailText(page)).toHaveText("Text three");
  });

  test("in an account that passes for a shared one, only what is opened is asked for", async ({ page, devSite }) => {
    await page.route("**/graphql", async (route) => {
      if (operationOf(route.request()).operationName !== "Me") return route.fallback();
      const response = await route.fetch();
      return route.fulfill({ response, body: (await response.text()).replace('"LOCAL"', '"SHARED"') });
    });
    const ids = new Set<unknown>();
    watchAll(page, (name, variables) => name.startsWith("Open") && ids.add((variables as { id: string }).id));
    await page.goto(devSite.app);
    await open(page, "Second");
    // It is marked a while after it has been shown, and the next would have been asked for by then.
    await expect(row(page, "Second")).not.toContainText("Unread");
    expect(ids.size).toBe(1);
    await page.unrouteAll({ behavior: "ignoreErrors" });
  });
});
