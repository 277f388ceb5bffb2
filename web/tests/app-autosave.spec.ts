import { expect, type Page } from "@playwright/test";
import { test } from "./app-fixtures";
import {
  alert,
  button,
  expectSaved,
  field,
  goTo,
  holdNextSave,
  message,
  openSecondTab,
  photograph,
  signIn,
  startDraft,
  typeOnLine,
} from "./app-steps";

test.describe.configure({ timeout: 180_000 });

test.beforeEach(async ({ page, site, person }) => {
  await signIn(page, site.app, person);
  await startDraft(page, "Notes", "one\ntwo\nthree");
});

async function expectEverywhere(pages: Page[], body: string): Promise<void> {
  for (const page of pages) {
    await expect(message(page)).toHaveValue(body);
    await expectSaved(page);
  }
}

test("typing goes on undisturbed through merges, live changes and a lost reply", async ({ page }) => {
  const second = await openSecondTab(page);

  await test.step("keys pressed during a save are carried over onto the merged reply", async () => {
    const save = await holdNextSave(page, "request");
    await typeOnLine(page, 1, "!");
    await save.held;
    await typeOnLine(second, 0, "\nnew line");
    await expectSaved(second);
    await page.keyboard.type(" during");
    save.release();
    await expectEverywhere([page, second], "one\nnew line\ntwo! during\nthree");
  });

  await test.step("the caret stays at its word when text arrives above it", async () => {
    await typeOnLine(second, 0, " grows");
    await expect(message(page)).toHaveValue(/^one grows/);
    await page.keyboard.type(" after");
    await expectEverywhere([page, second], "one grows\nnew line\ntwo! during after\nthree");
  });

  await test.step("a save whose reply is lost does not conflict with the next", async () => {
    const save = await holdNextSave(page, "reply");
    await typeOnLine(page, 3, "?");
    await save.held;
    await page.keyboard.type(" more");
    save.release("lost");
    await expectEverywhere([page, second], "one grows\nnew line\ntwo! during after\nthree? more");
  });

  await test.step("a save does not tidy the recipients under the caret", async () => {
    const typed = '"Desk, front" <desk@example.org>,  half@, ';
    await field(page, "To").fill(typed);
    await expect(field(second, "To")).toHaveValue('"Desk, front" <desk@example.org>, half@');
    await expectSaved(page);
    await expect(field(page, "To")).toHaveValue(typed);
  });
});

test("a list that the gateway splits stays as typed, and does not conflict with further typing", async ({ page }) => {
  const second = await openSecondTab(page);
  const save = await holdNextSave(page, "reply");
  await field(page, "To").fill("jo@a.example; mailto:max@b.example; ");
  await save.held;
  await page.keyboard.type("sam@c.example; ");
  save.release();
  await expectSaved(page);
  await expect(field(second, "To")).toHaveValue("jo@a.example, max@b.example, sam@c.example");

  await typeOnLine(second, 0, " grows");
  await expect(message(page)).toHaveValue(/^one grows/);
  await expect(field(page, "To")).toHaveValue("jo@a.example; mailto:max@b.example; sam@c.example; ");

  await field(second, "To").fill("jo@a.example");
  await expect(field(page, "To")).toHaveValue("jo@a.example");
});

test("a conflict shows both versions, and the person chooses", async ({ page }) => {
  const second = await openSecondTab(page);
  const choices = { "Keep both": "two A\ntwo B", "Keep mine": "two A", "Keep theirs": "two B" };
  for (const [choice, kept] of Object.entries(choices)) {
    const save = await holdNextSave(page, "request");
    await message(page).fill("one A\ntwo A\nthree");
    await save.held;
    await message(second).fill("one\ntwo B\nthree B");
    await expectSaved(second);
    save.release();

    await expect(page.getByRole("region", { name: "Conflict" }).getByRole("definition")).toHaveText([
      "two A",
      "two B",
    ]);
    await expect(message(page)).toHaveValue("one A\ntwo A\nthree");
    if (choice === "Keep both") await photograph(page, "conflict");
    await button(page, choice).click();
    await expectEverywhere([page, second], `one A\n${kept}\nthree B`);

    await message(page).fill("one\ntwo\nthree");
    await expectEverywhere([page, second], "one\ntwo\nthree");
  }
});

test("text that cannot be saved is kept, warned about, and saved later", async ({ page, context }) => {
  await test.step("while the network is down, also with the draft closed", async () => {
    await context.setOffline(true);
    await typeOnLine(page, 0, " offline");
    await expect(alert(page, "Your text is kept")).toBeVisible();

    const warned = page.waitForEvent("dialog");
    await page.close({ runBeforeUnload: true });
    const warning = await warned;
    expect(warning.type()).toBe("beforeunload");
    await warning.dismiss();

    await goTo(page, "Accounts");
    await context.setOffline(false);
    await goTo(page, "Drafts");
    await page.getByRole("link", { name: "one offline" }).click();
    await expectEverywhere([page], "one offline\ntwo\nthree");
  });

  await test.step("when another tab has deleted the draft", async () => {
    const second = await openSecondTab(page);
    const save = await holdNextSave(page, "request");
    await typeOnLine(page, 2, " orphaned");
    await save.held;
    await button(second, "Delete").click();
    await expect(button(second, "Bring it back")).toBeVisible();
    save.release();
    await button(page, "Save as a new draft").click();
    await second.getByRole("link", { name: "orphaned" }).click();
    await expectEverywhere([page, second], "one offline\ntwo\nthree orphaned");
  });
});
