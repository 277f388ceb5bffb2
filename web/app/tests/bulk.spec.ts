// Actions on whole lists, on the real Dovecot.

import { expect } from "@playwright/test";
import { test } from "./fixtures";
import { deliver, imap, mail } from "./mail";
import { button, field, goTo, inspect, lastAction, list, row, signIn } from "./steps";

test.use({ quietConsole: true });

test("3,000 mails are selected, archived, brought back, marked and erased, but never one that came later", async ({
  page,
  site,
  person: { email, ...person },
}) => {
  test.setTimeout(240_000);
  const countIn = async (folder: string, what = "MESSAGES") =>
    Number(new RegExp(`\\(${what} (\\d+)`).exec(await imap(email, `STATUS ${folder} (${what})`))?.[1]);
  const expectSaid = (text: string) => expect(lastAction(page)).toContainText(text, { timeout: 60_000 });
  const subjectOf = (n: number) => `${n % 30 ? "Report" : "Invoice"} ${n}.`;
  await deliver(email, ...Array.from({ length: 3000 }, (_, n) => mail({ Subject: subjectOf(n + 1) }, "Text")));
  await signIn(page, site.app, { email, ...person });
  await expect(row(page, "Invoice 3000.")).toBeVisible({ timeout: 60_000 });

  await test.step("all but one are archived, and a mail that came after the selection stays", async () => {
    await field(page, "Select all").check();
    await button(page, "Select all 3,000 messages").click();
    await row(page, "Report 2999.").getByRole("checkbox").uncheck();
    await expect(list(page)).toContainText("2,999 messages are selected. 1 conversation is left out.");
    await deliver(email, mail({ Subject: "Just in" }, "Text"));
    await expect(row(page, "Just in").getByRole("checkbox")).not.toBeChecked();
    await inspect(page, "whole-list");
    await page.keyboard.press("e");
    await expect(row(page, "")).toHaveText([/Just in/, /Report 2999/]);
    await expectSaid("2,999 messages archived.");
    expect([await countIn("INBOX"), await countIn("Archive")]).toEqual([2, 2999]);
    await expect(page.getByRole("link", { name: "Archive 2,999 unread" })).toBeVisible();
  });

  await test.step("one Undo brings them back", async () => {
    await page.keyboard.press("z");
    await expectSaid("Undone.");
    expect([await countIn("INBOX", "UNSEEN"), await countIn("Archive")]).toEqual([3001, 0]);
  });

  await test.step("a folder is marked as read", async () => {
    await page.getByRole("link", { name: "Inbox 3,001 unread" }).click();
    await button(page, "Folder").click();
    await button(page, "Mark all as read").click();
    await expect(row(page, "Unread")).toHaveCount(0);
    await expectSaid("3,001 messages marked as read.");
    expect(await countIn("INBOX", "UNSEEN")).toBe(0);
  });

  await test.step("all matches of a search are deleted, and Trash is emptied of what the question counted", async () => {
    await field(page, "Search").fill("Invoice");
    await field(page, "Search").press("Enter");
    await expect(row(page, "Report")).toHaveCount(0);
    await expect(row(page, "Invoice").first()).toBeVisible();
    await field(page, "Select all").check();
    await button(page, "Select all 100 matches").click();
    await page.keyboard.press("#");
    await expectSaid("100 messages moved to Trash.");
    await goTo(page, "Trash");
    await button(page, "Folder").click();
    const asked = page.waitForEvent("dialog");
    const clicked = button(page, "Empty Trash").click();
    const question = await asked;
    expect(question.message()).toBe("Erase all 100 messages in “Trash”? This cannot be undone.");
    await imap(email, "SELECT INBOX", "MOVE 1 Trash");
    await Promise.all([question.accept(), clicked]);
    await expectSaid("100 messages erased.");
    await expect(button(page, "Undo")).toBeHidden();
    await expect(row(page, "")).toHaveCount(1);
    expect([await countIn("INBOX"), await countIn("Trash")]).toEqual([2900, 1]);
  });
});

test("after an Undo, a list goes on between the rows that had stayed", async ({ page, site, person }) => {
  const dated = Array.from({ length: 120 }, (_, n) => {
    const source = mail({ Subject: `Report ${n + 1}.` }, "Text");
    return `"01-Jan-${1980 + Math.floor(n / 3)} 0${n % 3}:00:00 +0000" {${source.length}+}\r\n${source}`;
  });
  await imap(person.email, `APPEND INBOX ${dated.join(" ")}`);
  await signIn(page, site.app, person);
  await expect(row(page, "Report 120.")).toBeVisible();
  await field(page, "Select all").check();
  await button(page, "Select all 120 messages").click();
  await row(page, "Report 120.").getByRole("checkbox").uncheck();
  await expect(async () => {
    await page.keyboard.press("End");
    await expect(row(page, "Report 1.")).toBeVisible({ timeout: 500 });
  }).toPass();
  await row(page, "Report 1.").getByRole("checkbox").uncheck();
  await page.keyboard.press("e");
  await expect(lastAction(page)).toContainText("118 messages archived.");
  await expect(row(page, "")).toHaveText([/Report 120/, /Report 1\./]);
  await expect(row(page, "Report 120.")).toHaveAttribute("aria-setsize", "2");

  await page.keyboard.press("z");
  await expect(lastAction(page)).toHaveText("Undone.");
  await expect(row(page, "Report 119.").locator(".mail-row:not([inert])")).toBeVisible();
  await field(page, "Select all").check();
  await expect(button(page, "Select all 120 messages")).toBeVisible();
});

test("all matches of in:junk and in:trash are treated as mail of that folder", async ({ page, site, person }) => {
  const { email } = person;
  const part = (n: number) => mail({ Subject: `Offer ${n}.`, "Message-ID": `<offer-${n}@x.example>` }, "Text");
  const answer = mail({ Subject: "Re: Offer 1.", References: "<offer-1@x.example>" }, "Text");
  await deliver(email, ...Array.from({ length: 120 }, (_, n) => part(n + 1)), answer);
  await imap(email, "CREATE Trash", "CREATE Junk", "SELECT INBOX", "UID MOVE 1:60 Trash", "UID MOVE 61:120 Junk");
  await signIn(page, site.app, person);
  async function selectMatches(search: string, shown: string, count: number): Promise<void> {
    await field(page, "Search").fill(search);
    await field(page, "Search").press("Enter");
    await expect(row(page, shown)).toBeVisible();
    await field(page, "Select all").check();
    await button(page, `Select all ${count} matches`).click();
  }

  await test.step("with an alternative, the matches can be anywhere", async () => {
    await selectMatches("in:junk OR subject:Re:", "Offer 120.", 61);
    await expect(button(page, "Mark as junk")).toBeVisible();
  });

  await test.step("Delete erases them, and leaves the rest of a conversation in the inbox", async () => {
    await selectMatches("offer in:trash", "Offer 60.", 60);
    page.once("dialog", (dialog) => void dialog.accept());
    await button(page, "Delete").click();
    await expect(lastAction(page)).toContainText("60 messages erased.");
    expect(await imap(email, "STATUS INBOX (MESSAGES)")).toContain("(MESSAGES 1)");
  });

  await test.step("Not junk brings them to the inbox", async () => {
    await selectMatches("in:junk", "Offer 120.", 60);
    await button(page, "Not junk").click();
    await expect(lastAction(page)).toContainText("60 messages moved to the inbox.");
  });
});
