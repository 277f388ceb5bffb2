import { expect, type Page } from "@playwright/test";
import { test } from "./fixtures";
import {
  alert,
  button,
  chips,
  expectSaved,
  expectText,
  field,
  goTo,
  holdNextSave,
  message,
  openSecondTab,
  paste,
  photograph,
  signIn,
  startDraft,
  typeOnLine,
} from "./steps";

test.beforeEach(async ({ page, site, person }) => {
  await signIn(page, site.app, person);
  await goTo(page, "Drafts");
  await startDraft(page, "Notes", "one\ntwo\nthree");
});

async function expectEverywhere(pages: Page[], body: string): Promise<void> {
  for (const page of pages) {
    await expectText(page, body);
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
    await expectText(page, /^one grows/);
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

  await test.step("a pasted list becomes one chip a person, while the other tab adds someone", async () => {
    const save = await holdNextSave(page, "request");
    await paste(field(page, "To"), {
      "text/plain": 'jo@a.example; mailto:max@b.example\n"Desk, front" <desk@example.org>\thalf@',
    });
    await save.held;
    await page.keyboard.type("sam@c.example,unfinis");
    await field(second, "To").pressSequentially("kim@d.example;");
    await expectSaved(second);
    save.release();
    for (const tab of [page, second]) {
      const expected = [
        "Desk, frontdesk@example.org",
        "half@",
        "jo@a.example",
        "kim@d.example",
        "max@b.example",
        "sam@c.example",
      ];
      await expect.poll(async () => (await chips(tab).allTextContents()).sort()).toEqual(expected);
    }
    await expect(field(page, "To")).toHaveValue("unfinis");
    await expect(page.locator(".chip.bad")).toHaveText("half@");
  });

  await test.step("in plain text too, the caret stays at its word", async () => {
    await button(page, "Use plain text").click();
    await expect(second.locator("textarea")).toHaveValue("one grows\nnew line\ntwo! during after\nthree? more");
    await message(page).press("ControlOrMeta+End");
    await page.keyboard.press("Home");
    await message(second).press("ControlOrMeta+Home");
    await second.keyboard.type("zero\n");
    await expect(message(page)).toHaveValue(/^zero\none/);
    await page.keyboard.type("and ");
    await expect(message(second)).toHaveValue("zero\none grows\nnew line\ntwo! during after\nand three? more");
  });
});

test("a conflict shows both versions, and the person chooses", async ({ page }) => {
  const second = await openSecondTab(page);
  const conflict = page.getByRole("region", { name: "Conflict" });
  async function clash(mine: string, theirs: string) {
    const save = await holdNextSave(page, "request");
    await typeOnLine(page, 1, mine);
    await save.held;
    await typeOnLine(second, 1, theirs);
    await expectSaved(second);
    save.release();
    await expect(conflict.getByRole("insertion")).toContainText(mine);
    await expect(conflict.getByRole("deletion")).toContainText(theirs);
  }

  await clash("A", "B");
  await expectText(page, "one\ntwoA\nthree");
  await photograph(page, "conflict");
  await button(page, "Keep mine").click();
  await expectEverywhere([page, second], "one\ntwoA\nthree");

  await clash("C", "D");
  await button(page, "Keep theirs").click();
  await expectEverywhere([page, second], "one\ntwoAD\nthree");

  await paste(message(page), "picture");
  await expect(message(second).getByRole("img")).toBeVisible();
  await clash("E", "F");
  await button(page, "Keep both, as two drafts").click();
  await expect(page).not.toHaveURL(second.url());
  await expectEverywhere([page], "one\ntwoADE\nthree");
  await expectEverywhere([second], "one\ntwoADF\nthree");
  await expect(message(page).getByRole("img")).toHaveJSProperty("naturalWidth", 120);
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
