// Long lists, and what keeps them up to date. On `postern dev`, with no service.

import { mkdir, rename } from "node:fs/promises";
import path from "node:path";
import { expect, type Page } from "@playwright/test";
import { test } from "./fixtures";
import { drop, mail } from "./mail";
import { apiOf, hold, operationOf, watchAll } from "./requests";
import { button, lastAction, list, reader, row } from "./steps";

const rows = (page: Page) => list(page).getByRole("listitem");
const report = (page: Page, n: number) => rows(page).filter({ has: page.getByText(`Report ${n}`, { exact: true }) });
const workInbox = (page: Page) =>
  page.getByRole("group", { name: "alice@work.example" }).getByRole("link", { name: /^Inbox/ });

async function scrollToEnd(page: Page, count: number): Promise<void> {
  await expect(async () => {
    await list(page)
      .locator(".rows")
      .evaluate((pane) => pane.scrollTo(0, pane.scrollHeight));
    await expect(rows(page).last()).toHaveAttribute("aria-posinset", String(count), { timeout: 500 });
  }).toPass({ intervals: [0] });
  await expect(rows(page).last()).toHaveAttribute("aria-setsize", String(count));
}

test("an action shows at once, costs one request, and is put back with a reason if it fails", async ({
  page,
  devSite,
}) => {
  const api = await apiOf(devSite);
  const arrive = (n: number) =>
    drop(devSite.dataDir, "alice/work", mail({ Subject: `Report ${n}` }, "Text"), new Date(Date.UTC(2020, 0, 1, n)));
  // The gateway makes an account's folder when it is first read.
  await api("{ messages { totalCount } }");
  for (let n = 1; n <= 110; n++) await arrive(n);
  const sent: string[] = [];
  watchAll(page, (name) => sent.push(name));
  let events = 0;
  page.on("websocket", (socket) =>
    socket.on("framereceived", ({ payload }) => (events += Number(payload.includes("inboxChanges")))),
  );

  await test.step("the first screen waits for no other request", async () => {
    const release = await hold(page, "Me");
    await page.goto(devSite.app);
    await expect.poll(() => sent).toEqual(expect.arrayContaining(["Me", "ListFolders", "ListMerged"]));
    release();
    await expect(row(page, "no-reply@")).toHaveCount(1, { timeout: 60_000 });
    await workInbox(page).click();
  });

  const { me } = await api<{
    me: { identities: { identifier: string; mailbox: { id: string; totalCount: number } }[] };
  }>("{ me { identities { identifier mailbox(role: INBOX) { id totalCount } } } }");
  const inbox = me.identities.find(({ identifier }) => identifier === "alice@work.example")?.mailbox;
  const flag = (n: number) => button(page, `Flag: Report ${n}`);

  await test.step("a flag at the end of the list is one request, also once the gateway has announced it", async () => {
    await scrollToEnd(page, inbox?.totalCount ?? 0);
    sent.length = 0;
    for (const n of [1, 2]) {
      const before = events;
      await flag(n).click();
      await expect.poll(() => events).toBeGreaterThan(before);
    }
    await expect(rows(page).getByRole("button", { pressed: true })).toHaveCount(2);
    expect(sent).toEqual(["ApplyToMessages", "ApplyToMessages"]);
  });

  await test.step("another program's flag loads only the rows on the screen", async () => {
    const { messages } = await api<{ messages: { nodes: { id: string }[] } }>(
      '{ messages(filter: { receivedSince: "2020-01-01T03:00:00Z", receivedBefore: "2020-01-01T04:00:00Z" }) { nodes { id } } }',
    );
    sent.length = 0;
    await api("mutation ($ids: [ID!]!) { messagesMark(ids: $ids, flagged: true) { userErrors { message } } }", {
      ids: messages.nodes.map(({ id }) => id),
    });
    await expect(flag(3)).toHaveAttribute("aria-pressed", "true");
    expect(sent.filter((name) => name !== "ListFolders")).toEqual(["ListFolder"]);
  });

  await test.step("a flag and a deletion that fail are put back", async () => {
    let release = await hold(page, "ApplyToMessages");
    await flag(4).click();
    await expect(flag(4)).toHaveAttribute("aria-pressed", "true");
    release("lost");
    await expect(flag(4)).toHaveAttribute("aria-pressed", "false");
    await expect(lastAction(page)).toHaveText("The mark could not be saved. The server cannot be reached.");

    const unread = parseInt(await workInbox(page).locator(".count").innerText());
    release = await hold(page, "ApplyToMessages");
    await report(page, 4).getByRole("checkbox").check();
    await page.keyboard.press("#");
    await expect(report(page, 4)).toBeHidden();
    await expect(workInbox(page)).toHaveAccessibleName(`Inbox ${unread - 1} unread`);
    release("lost");
    await expect(report(page, 4)).toBeVisible();
    await expect(workInbox(page)).toHaveAccessibleName(`Inbox ${unread} unread`);
    await expect(lastAction(page)).toHaveText("Some mail could not be moved. The server cannot be reached.");
    await report(page, 4).getByRole("checkbox").uncheck();
  });

  await test.step("Undo works before the server has answered", async () => {
    const release = await hold(page, "ApplyToMessages");
    await report(page, 5).getByRole("checkbox").check();
    await page.keyboard.press("#");
    await expect(report(page, 5)).toBeHidden();
    await page.keyboard.press("z");
    await expect(report(page, 5)).toBeVisible();
    release();
    await expect(rows(page).locator("[inert]")).toHaveCount(0);
    expect(sent).toContain("UndoAction");
  });

  await test.step("new mail is there on scrolling back up", async () => {
    const before = events;
    await drop(devSite.dataDir, "alice/work", mail({ Subject: "Just in" }, "Text"));
    await expect.poll(() => events).toBeGreaterThan(before);
    await report(page, 1).getByRole("link").press("Home");
    await expect(rows(page).first()).toContainText("Just in");
    await scrollToEnd(page, (inbox?.totalCount ?? 0) + 1);
  });

  await test.step("j goes on from a mail that has left the Unread filter", async () => {
    await page.getByRole("link", { name: "Unread", exact: true }).click();
    await report(page, 108).getByRole("link").click();
    await expect(report(page, 108)).not.toContainText("Unread");
    await button(page, "Refresh").click();
    await expect(report(page, 108)).toBeHidden();
    await page.keyboard.press("j");
    await expect(reader(page).getByRole("heading")).toHaveText("Report 107");
  });
});

test("a list of 10,000 rows draws few of them, and the keyboard reaches all", async ({ page, devSite }) => {
  // Pages that are far longer than the gateway's, with an empty one between them. Only the last is complete.
  const pages: Record<string, [from: number, to: number, next?: string]> = {
    start: [1, 5000, "empty"],
    empty: [1, 0, "rest"],
    rest: [5001, 10_000],
  };
  function edge(n: number) {
    const mailbox = { id: "inbox", role: "INBOX", identity: { id: "work" } };
    const message = { id: `M${n}`, seen: true, flagged: false, keywords: [], mailbox };
    const summary = { subject: `Report ${n}`, excerpt: "", receivedAt: "2020-01-01T00:00:00Z", participants: [] };
    const latest = { ...message, ...summary };
    return {
      cursor: `C${n}`,
      node: { id: `T${n}`, totalCount: 1, unreadCount: 0, latest, messages: [message], matches: [] },
    };
  }
  await page.route("**/graphql", (route) => {
    const { operationName, variables } = operationOf(route.request());
    const [from, to, next] = pages[(variables?.after as string | undefined) ?? "start"] ?? [];
    if (operationName !== "ListFolder" || from === undefined || to === undefined) return route.fallback();
    const edges = Array.from({ length: to - from + 1 }, (_, n) => edge(from + n));
    const threads = {
      edges,
      pageInfo: { hasNextPage: Boolean(next), endCursor: next },
      complete: from > 1,
      unreachable: [],
    };
    return route.fulfill({ json: { data: { mailbox: { id: "inbox", threads } } } });
  });
  await page.routeWebSocket(/graphql/, () => undefined);
  await page.goto(`${devSite.app}/mail?folder=inbox`);

  await scrollToEnd(page, 10_000);
  await expect(list(page).getByText("Some mail may be missing from this list.")).toBeVisible();
  expect(await rows(page).count()).toBeLessThan(40);
  const link = (n: number) => report(page, n).getByRole("link");
  await link(10_000).press("Home");
  await expect(link(1)).toBeFocused();
  await page.keyboard.press("ArrowDown");
  await expect(link(2)).toBeInViewport();
  await scrollToEnd(page, 10_000);
  await expect(link(2)).toBeFocused();
  await page.keyboard.press("Tab");
  await page.keyboard.press("Tab");
  await expect(report(page, 3).getByRole("checkbox")).toBeFocused();
  await page.keyboard.press("End");
  await expect(link(10_000)).toBeFocused();
  await expect(link(10_000)).toBeInViewport();
});

test("a conversation is whole in every list, and mail shows by itself in every folder", async ({ page, devSite }) => {
  const { dataDir } = devSite;
  const api = await apiOf(devSite);
  for (let n = 1; n <= 130; n++) {
    const headers = {
      From: `Part ${n} <desk@elsewhere.example>`,
      Subject: "Backups",
      "Message-ID": `<backup-${n}@elsewhere.example>`,
      ...(n > 1 && { References: "<backup-1@elsewhere.example>" }),
    };
    await drop(dataDir, "alice", mail(headers, `Run ${n}`), new Date(Date.now() - (200 - n) * 1000), "seen");
  }
  for (const text of ["First", "Second", "Third"]) {
    await drop(dataDir, "alice", mail({ Subject: "Scan", "Message-ID": "<scanner@elsewhere.example>" }, text));
  }
  await page.goto(devSite.app);

  await test.step("three different mails with one Message-ID are all shown", async () => {
    await row(page, "Scan").getByRole("link").click();
    await expect(reader(page).getByRole("article")).toHaveCount(3);
  });

  await test.step("one of 130 is counted, shown and deleted whole", async () => {
    await expect(row(page, "Backups").getByTitle("Messages")).toHaveText("130");
    await row(page, "Backups").getByRole("link").click();
    await expect(reader(page).locator("article")).toHaveCount(100);
    await page.getByText("Show earlier messages").click();
    await expect(reader(page).locator("article")).toHaveCount(130);
    await page.keyboard.press("#");
    await expect(lastAction(page)).toContainText("130 messages moved to Trash.");
    await page.getByRole("link", { name: "Trash" }).click();
    await expect(row(page, "Backups").getByTitle("Messages")).toHaveText("130");
    expect(await api('{ messages(filter: { subject: "Backups" }) { totalCount } }')).toEqual({
      messages: { totalCount: 0 },
    });
  });

  await test.step("mail that another program files shows in a folder that is no inbox", async () => {
    await page.getByRole("link", { name: "Sent", exact: true }).click();
    await expect(row(page, "Thursday suits me")).toBeVisible();
    await drop(dataDir, "alice/.Sent", mail({ Subject: "From the phone" }, "Text"));
    await expect(row(page, "From the phone")).toBeVisible();
    await expect(page.getByRole("link", { name: "Sent 1 unread" })).toBeVisible();
  });

  await test.step("so does a folder that it makes or deletes", async () => {
    const folder = path.join(dataDir, "maildir/alice/.Travel");
    for (const part of ["cur", "new", "tmp"]) await mkdir(path.join(dataDir, "Travel", part), { recursive: true });
    await rename(path.join(dataDir, "Travel"), folder);
    await expect(page.getByRole("link", { name: "Travel" })).toBeVisible();
    await rename(folder, path.join(dataDir, "Travel"));
    await expect(page.getByRole("link", { name: "Travel" })).toBeHidden();
  });
});
