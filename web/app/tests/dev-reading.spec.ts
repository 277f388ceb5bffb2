// The mail screens on `postern dev`, with no service.

import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, type Page } from "@playwright/test";
import { test } from "./fixtures";
import { drop, mail } from "./mail";
import { button, field, goTo, inspect, lastAction, list, mailText, reader, row } from "./steps";

test.describe.configure({ timeout: 240_000 });
test.use({ quietConsole: true });

test.beforeEach(async ({ page, devSite }) => {
  await page.goto(devSite.app);
  // The mail that the gateway sends about the second account.
  await expect(row(page, "no-reply@")).toHaveCount(1, { timeout: 60_000 });
});

const open = (page: Page, text: string) => row(page, text).getByRole("link").click();
const title = (page: Page) => reader(page).getByRole("heading");

test("conversations, attachments and pictures are read, by mouse, by keys and on a phone", async ({
  page,
  devSite,
}) => {
  await test.step("a conversation holds the person's own answer", async () => {
    await expect(row(page, "Planning the launch")).toHaveCount(1);
    await open(page, "Planning the launch");
    await expect(reader(page).getByRole("article")).toHaveText([
      /Can we meet/,
      /Thursday suits me/,
      /design@studio\.example/,
    ]);
    await expect(mailText(page)).toContainText("Ten it is.");
    await expect(row(page, "Planning the launch")).not.toContainText("Unread");
    await inspect(page, "inbox");
  });

  await test.step("j and k move through the list, also from inside a mail", async () => {
    await mailText(page).click();
    await page.keyboard.press("j");
    await expect(title(page)).toHaveText("What to plant this month");
    await expect(mailText(page).locator("img").first()).not.toHaveJSProperty("naturalWidth", 0);
    await inspect(page, "newsletter");
    await page.keyboard.press("j");
    await expect(title(page)).toHaveText("Invoice 1042");
    const download = page.waitForEvent("download");
    await button(page, /^invoice-1042\.pdf/).click();
    expect(await readFile(await (await download).path(), "utf8")).toMatch(/^%PDF/);
    await page.keyboard.press("k");
    await expect(title(page)).toHaveText("What to plant this month");
  });

  await test.step("a remote picture loads only on request, and no script runs", async () => {
    const asked: unknown[] = [];
    const server = createServer((request, response) => {
      asked.push([request.url, request.headers.referer]);
      response
        .writeHead(200, { "Content-Type": "image/svg+xml" })
        .end('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="900"/>');
    })
      .listen(0, "127.0.0.1")
      .unref();
    await once(server, "listening");
    const html = `<p>On sale</p><img src="http://127.0.0.1:${(server.address() as AddressInfo).port}/offer" onload="top.document.title='ran'">`;
    await drop(devSite.dataDir, "alice/work", mail({ Subject: "An offer", "Content-Type": "text/html" }, html));
    await open(page, "An offer");
    await expect(mailText(page)).toHaveText("On sale");
    await expect(reader(page).locator("iframe")).not.toHaveAttribute("sandbox", /scripts|forms|top-navigation/);
    expect(asked).toEqual([]);
    await button(page, "Show pictures").click();
    await expect.poll(async () => (await reader(page).locator("iframe").boundingBox())?.height).toBeGreaterThan(900);
    expect(asked).toEqual([["/offer", undefined]]);
    await expect(page).toHaveTitle(/All inboxes/);
    server.close();
  });

  await test.step("search covers Sent, and keys are text while it has the focus", async () => {
    await page.keyboard.press("/");
    await page.keyboard.type("shall we say");
    await expect(list(page).getByRole("listitem")).toHaveText([/Planning the launch/]);
    await expect(row(page, "Planning").getByTitle("Messages")).toHaveText("3");
    await page.keyboard.type(" jcr 100%25");
    await expect(list(page).getByText("Nothing matches.")).toBeVisible();
    await page.reload();
    await expect(field(page, "Search")).toHaveValue("shall we say jcr 100%25");
    await page.keyboard.press("?");
    await expect(page.getByRole("dialog")).toContainText("Next conversation");
    await page.keyboard.press("Escape");
  });

  await test.step("a phone shows one pane at a time", async () => {
    await goTo(page, "All inboxes");
    await expect(row(page, "Invoice")).toBeVisible();
    await inspect(page, "list");
    await page.setViewportSize({ width: 375, height: 740 });
    await button(page, "Menu").click();
    await page.screenshot({ path: test.info().outputPath("drawer-phone.png") });
    await page.getByRole("link", { name: "Sent", exact: true }).click();
    await open(page, "Thursday suits me");
    await expect(list(page)).toBeHidden();
    await page.getByRole("link", { name: "Back" }).click();
    await expect(list(page).getByRole("heading")).toHaveText("Sent");
  });
});

test("mail is marked, flagged, moved and deleted, several at once and with undo", async ({ page, devSite }) => {
  const both = list(page)
    .getByRole("listitem")
    .filter({ hasText: /Invoice|Planning/ });
  const select = (text: string) => row(page, text).getByRole("checkbox").check();
  const own = page.getByRole("group", { name: "alice@example.org" });

  await test.step("mark and flag", async () => {
    await select("Invoice");
    await select("Planning");
    await button(list(page), "Mark as read").click();
    await expect(both.filter({ hasText: "Unread" })).toHaveCount(0);
    await button(list(page), "Flag").click();
    await expect(both.getByRole("button", { pressed: true })).toHaveCount(2);
    await button(list(page), "Mark as unread").click();
    await expect(both.filter({ hasText: "Unread" })).toHaveCount(2);
  });

  await test.step("move to a new folder, and undo", async () => {
    page.once("dialog", (dialog) => void dialog.accept("Büro"));
    await button(own, "New folder").click();
    await expect(own.getByRole("link", { name: "Büro" })).toBeVisible();
    await button(page, "Move to").click();
    await inspect(page, "selection");
    await button(page, "Büro").click();
    await expect(lastAction(page)).toContainText("3 messages moved to Büro.");
    await expect(both).toHaveCount(0);
    await expect(own.getByRole("link", { name: "Büro 3 unread" })).toBeVisible();
    await page.keyboard.press("z");
    await expect(both).toHaveText([/Ten it is/, /Invoice/]);
    await page.getByRole("link", { name: "Flagged" }).click();
    await expect(list(page).getByRole("listitem")).toHaveCount(2);
  });

  await test.step("rename and delete the folder", async () => {
    await goTo(page, "Büro");
    page.once("dialog", (dialog) => void dialog.accept("Office"));
    await button(page, "Folder").click();
    await button(page, "Rename folder").click();
    await expect(list(page).getByRole("heading")).toHaveText("Office");
    await button(page, "Folder").click();
    await button(page, "Delete folder").click();
    await expect(own.getByRole("link")).toHaveText([/Inbox/, /Sent/]);
  });

  await test.step("delete from two accounts, and undo into each", async () => {
    await drop(devSite.dataDir, "alice/work", mail({ Subject: "Timesheet" }, "Due today."));
    await select("Timesheet");
    await select("Invoice");
    await page.keyboard.press("#");
    await expect(lastAction(page)).toContainText("2 messages moved to Trash.");
    await button(page, "Undo").click();
    await expect(row(page, "Invoice").getByTitle("alice@example.org")).toBeVisible();
    await expect(row(page, "Timesheet").getByTitle("alice@work.example")).toBeVisible();
    // Until their messages are back, the rows are passed over.
    await expect(lastAction(page)).toContainText("Undone.");
    await expect(list(page).locator(".mail-row:not([inert])").filter({ hasText: /Invoice|Timesheet/ })).toHaveCount(2);
  });

  await test.step("deleting the open mail opens the next, and Trash asks before it erases", async () => {
    await open(page, "What to plant");
    await button(reader(page), "Delete").click();
    await expect(title(page)).toHaveText("Invoice 1042");
    await own.getByRole("link", { name: "Trash" }).click();
    await expect(list(page).getByRole("listitem")).toHaveText([/What to plant/]);
    await field(page, "Select all").check();
    page.once("dialog", (dialog) => void dialog.dismiss());
    await button(page, "Delete").click();
    page.once("dialog", (dialog) => void dialog.accept());
    await button(page, "Delete").click();
    await expect(lastAction(page)).toHaveText("1 message erased.");
    await expect(list(page).getByText("No mail here.")).toBeVisible();
  });
});
