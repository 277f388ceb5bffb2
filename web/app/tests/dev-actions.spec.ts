// An action does what the person meant, and no more. On `postern dev`, with no service.

import { readFile } from "node:fs/promises";
import { expect, type Locator, type Page } from "@playwright/test";
import { test } from "./fixtures";
import { drop, mail } from "./mail";
import { apiOf, hold, watch } from "./requests";
import { alert, button, field, goTo, list, photograph, reader, row } from "./steps";

test.beforeEach(async ({ page, devSite }) => {
  await page.goto(devSite.app);
  // The mail that the gateway sends about the second account.
  await expect(row(page, "no-reply@")).toHaveCount(1, { timeout: 60_000 });
});

const open = (page: Page, text: string) => row(page, text).getByRole("link").click();
const title = (page: Page) => reader(page).getByRole("heading");

/** A double click whose first half has had its effect before the second comes. */
async function doubleClick(target: Locator, between: () => Promise<void>): Promise<void> {
  await target.click();
  await between();
  await target.page().mouse.down({ clickCount: 2 });
  await target.page().mouse.up({ clickCount: 2 });
}

test("a double click on Delete deletes one conversation, and Undo brings it back", async ({ page }) => {
  const actions = watch(page, "ApplyToMessages");
  const deletions = () => actions.filter((variables) => JSON.stringify(variables).includes("TRASH"));
  await open(page, "What to plant");
  await doubleClick(button(reader(page), "Delete"), () => expect(title(page)).toHaveText("Invoice 1042"));
  await button(page, "Undo").click();
  await expect(row(page, "What to plant")).toBeVisible();
  expect(deletions()).toHaveLength(1);

  await test.step("so does asking again while the server works", async () => {
    await page.keyboard.press("u");
    await row(page, "Invoice").getByRole("checkbox").check();
    const release = await hold(page, "ApplyToMessages");
    await button(list(page), "Delete").click();
    await expect(row(page, "Invoice")).toBeHidden();
    await page.keyboard.press("#");
    release();
    await button(page, "Undo").click();
    await expect(row(page, "Invoice")).toBeVisible();
    expect(deletions()).toHaveLength(2);
  });
});

test("a held Enter presses a button once", async ({ page }) => {
  const marks = watch(page, "ApplyToMessages");
  const flag = button(page, "Flag: What to plant this month");
  await flag.focus();
  await page.keyboard.down("Enter");
  await expect(flag).toHaveAttribute("aria-pressed", "true");
  await page.keyboard.down("Enter");
  await page.keyboard.up("Enter");
  await goTo(page, "Contacts");
  await expect(page.getByText("No contacts yet")).toBeVisible();
  expect(marks).toMatchObject([{ action: { flagged: true } }]);
});

test("Flag on a selection with one flagged conversation flags all", async ({ page }) => {
  const both = row(page, "").filter({ hasText: /What to plant|Planning/ });
  await button(page, "Flag: What to plant this month").click();
  await expect(both.getByRole("button", { pressed: true })).toHaveCount(1);
  for (const text of ["What to plant", "Planning"]) await row(page, text).getByRole("checkbox").check();
  await button(list(page), "Flag").click();
  await expect(both.getByRole("button", { pressed: true })).toHaveCount(2);
  await button(list(page), "Flag").click();
  await expect(both.getByRole("button", { pressed: true })).toHaveCount(0);
});

test("a long conversation opens at its first unread message, and only what was shown is marked", async ({
  page,
  devSite,
}) => {
  const api = await apiOf(devSite);
  const part = (n: number, lines = 80) =>
    drop(
      devSite.dataDir,
      "alice",
      mail(
        {
          From: `Part ${n} <desk@elsewhere.example>`,
          Subject: "Minutes",
          "Message-ID": `<minutes-${n}@elsewhere.example>`,
          ...(n > 1 && { References: "<minutes-1@elsewhere.example>" }),
        },
        `${n}\r\n`.repeat(lines),
      ),
      new Date(Date.now() - (100 - n) * 1000),
    );
  async function unread(): Promise<{ id: string; part: number }[]> {
    const { messages } = await api<{ messages: { nodes: { id: string; excerpt: string }[] } }>(
      '{ messages(filter: { search: "Minutes", seen: false }, first: 50) { nodes { id excerpt } } }',
    );
    return messages.nodes.map(({ id, excerpt }) => ({ id, part: parseInt(excerpt) })).sort((a, b) => a.part - b.part);
  }
  const expectUnread = (parts: number[]) =>
    expect.poll(async () => (await unread()).map((message) => message.part)).toEqual(parts);
  const card = (n: number) => reader(page).getByRole("article", { name: `From Part ${n}`, exact: true });
  const hide = (hidden: boolean) =>
    page.evaluate((value) => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }, hidden);

  for (let n = 1; n <= 23; n++) await part(n);
  await expect.poll(unread).toHaveLength(23);
  await api("mutation ($ids: [ID!]!) { messagesMark(ids: $ids, seen: true) { userErrors { message } } }", {
    ids: (await unread()).slice(0, 20).map(({ id }) => id),
  });
  await expect(row(page, "Minutes").getByTitle("Messages")).toHaveText("23");
  await open(page, "Minutes");
  await expect(card(21).locator("header")).toBeInViewport();
  await expectUnread([22, 23]);
  await photograph(page, "first-unread");

  await test.step("a reply that arrives off the screen stays unread, as does what is jumped over", async () => {
    await part(24);
    await expect(card(24).locator("iframe")).toBeAttached();
    await card(23).evaluate((element) => element.scrollIntoView());
    await expectUnread([22, 24]);
  });

  await test.step("a hidden tab shows nothing", async () => {
    await page.clock.install();
    await hide(true);
    await card(24).evaluate((element) => element.scrollIntoView());
    await expect(card(24)).toBeInViewport();
    await page.clock.runFor(5000);
    await card(22).evaluate((element) => element.scrollIntoView());
    await hide(false);
    await expectUnread([24]);
  });
});

test("a signature is saved beside an alias that another tab added meanwhile", async ({ page, devSite }) => {
  const other = await page.context().newPage();
  const account = (tab: Page) => tab.getByRole("region", { name: "alice@work.example" });
  const edit = () => Promise.all([page, other].map((tab) => button(account(tab), "Signature and aliases").click()));
  const signature = (tab: Page) => field(account(tab), "Signature").first();
  async function save(tab: Page) {
    await button(tab, "Save").click();
    await expect(account(tab).locator("form")).toBeHidden();
  }
  const api = await apiOf(devSite);
  async function stored(): Promise<unknown> {
    const { me } = await api<{ me: { identities: { identifier: string }[] } }>(
      "{ me { identities { identifier displayName signature aliases { address } } } }",
    );
    return me.identities.find(({ identifier }) => identifier === "alice@work.example");
  }
  async function addAlias(tab: Page, address: string) {
    await button(tab, "Add an alias").click();
    await field(tab, "Address").last().fill(address);
  }
  const aliases = (...names: string[]) =>
    expect.arrayContaining(names.map((name) => ({ address: `${name}@work.example` })));

  // Without its socket the first tab hears of no change.
  await page.routeWebSocket(/graphql/, () => undefined);
  for (const tab of [page, other]) await tab.goto(`${devSite.app}/accounts`);
  await edit();
  await addAlias(other, "sales@work.example");
  await field(other, "Your name").fill("Sales desk");
  await save(other);
  await signature(page).fill("Kind regards");
  await save(page);
  expect(await stored()).toMatchObject({
    displayName: "Sales desk",
    signature: "Kind regards",
    aliases: aliases("sales"),
  });

  await test.step("two new aliases are both kept, and a signature that both changed is shown first", async () => {
    await other.reload();
    await edit();
    await addAlias(other, "press@work.example");
    await signature(other).fill("Yours");
    await save(other);
    await addAlias(page, "jobs@work.example");
    await signature(page).fill("Best");
    await button(page, "Save").click();
    await expect(alert(page, "“Signature” was changed to “Yours” elsewhere.")).toBeVisible();
    await photograph(page, "clash");
    await save(page);
    expect(await stored()).toMatchObject({ signature: "Best", aliases: aliases("sales", "press", "jobs") });
  });
});

test("a message that is past a limit says so, and offers all of itself", async ({ page, devSite }) => {
  const part = (n: number) => `--b\r\nContent-Disposition: attachment; filename="${n}.txt"\r\n\r\nPart ${n}\r\n`;
  const parts = Array.from({ length: 1200 }, (_, n) => part(n)).join("");
  const headers = { Subject: "Every receipt", "Content-Type": "multipart/mixed; boundary=b" };
  await drop(devSite.dataDir, "alice", mail(headers, `--b\r\n\r\nAll attached.\r\n${parts}--b--`));
  await open(page, "Invoice 1042");
  await expect(reader(page).locator("iframe")).toBeVisible();
  await expect(reader(page)).not.toContainText("too large");

  await open(page, "Every receipt");
  await expect(reader(page)).toContainText("This message is too large to show whole.");
  await photograph(page, "truncated");
  const download = page.waitForEvent("download");
  await button(page, "Download all of it").click();
  expect(await readFile(await (await download).path(), "utf8")).toContain("Part 1199");
});
