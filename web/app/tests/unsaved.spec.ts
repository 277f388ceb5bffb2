// Text that the gateway does not have when its page goes away.

import { chromium, expect, type Page } from "@playwright/test";
import { systemChromium } from "../../testing/chromium";
import { test } from "./fixtures";
import { addPerson, admin, newPerson } from "./realm";
import * as steps from "./steps";
import {
  alert,
  button,
  chips,
  expectSaved,
  expectText,
  field,
  goTo,
  lastAction,
  signIn,
  typeOnLine,
} from "./steps";

const listed = (page: Page, text: string) =>
  page.getByRole("region", { name: "Drafts" }).getByRole("link", { name: text });

/** Only this tab loses the gateway, until an `online` event. A route would let its last save through as it closes. */
async function typeOffline(page: Page, line: number, text: string): Promise<void> {
  await page.evaluate(() => {
    const online = window.fetch.bind(window);
    window.fetch = () => Promise.reject(new TypeError("Failed to fetch"));
    addEventListener("online", () => (window.fetch = online));
  });
  await typeOnLine(page, line, text);
  await expect(alert(page, "Your text is kept")).toBeVisible();
}

async function visit(previous: Page, address: string): Promise<Page> {
  const page = await previous.context().newPage();
  await page.goto(address);
  return page;
}

test("text that was typed offline outlasts a crash of the browser", async ({ site, person }, info) => {
  const launch = () => chromium.launchPersistentContext(info.outputPath("profile"), systemChromium());
  const crashing = await launch();
  try {
    const page = await crashing.newPage();
    await signIn(page, site.app, person);
    await steps.startDraft(page, "Notes", "one");
    await typeOffline(page, 0, " offline");
    const gone = crashing.waitForEvent("close");
    void (await crashing.newCDPSession(page)).send("Browser.crash").catch(() => undefined);
    await gone;
  } finally {
    await crashing.close();
  }

  const restarted = await launch();
  try {
    const page = await restarted.newPage();
    await signIn(page, site.app, person);
    await goTo(page, "Drafts");
    await expect(listed(page, "one offline")).toBeVisible();
  } finally {
    await restarted.close();
  }
});

test("where the browser stores nothing, the person is told to keep the tab open", async ({ page, site, person }) => {
  await page.addInitScript(() => {
    IDBObjectStore.prototype.put = () => {
      throw new DOMException("The disk is full.", "QuotaExceededError");
    };
  });
  await signIn(page, site.app, person);
  await steps.startDraft(page, "Notes", "one");
  await page.context().setOffline(true);
  await typeOnLine(page, 0, " offline");
  await expect(alert(page, "keep this tab open")).toBeVisible();
  await page.context().setOffline(false);
  await expectSaved(page);
});

test.describe("with a draft open", () => {
  test.beforeEach(async ({ page, site, person }) => {
    await signIn(page, site.app, person);
    await goTo(page, "Drafts");
    await steps.startDraft(page, "Notes", "one\ntwo");
  });

  test("what two closed tabs held is saved at the next visit, without opening the draft", async ({ page, site }) => {
    const second = await steps.openSecondTab(page);
    await typeOffline(page, 0, " here");
    await typeOffline(second, 1, " there");
    await goTo(second, "Accounts");
    await Promise.all([page.close(), second.close()]);

    const next = await visit(page, `${site.app}/drafts`);
    await expect(listed(next, "Notes")).toHaveText([/one here two there/]);
    await expect(lastAction(next)).toContainText("are now saved");
  });

  test("another user neither sees nor sends the text, and their sign-out leaves it", async ({ page, site, person }) => {
    await typeOffline(page, 0, " confidential");
    await page.close();
    const context = page.context();
    await context.clearCookies();
    const other = newPerson();
    const otherPath = await addPerson(other);
    const next = await context.newPage();
    const sent: string[] = [];
    next.on("request", (request) => sent.push(request.postData() ?? ""));
    await signIn(next, site.app, other);
    await next.goto(page.url());
    await expect(next.getByText("This draft was deleted, or is not yours.")).toBeVisible();
    await button(next, "Sign out").click();
    await expect(button(next, "Sign in")).toBeVisible();
    await admin("DELETE", otherPath);
    expect(sent.filter((body) => body.includes("confidential"))).toEqual([]);

    await signIn(next, site.app, person);
    await goTo(next, "Drafts");
    await expect(listed(next, "one confidential")).toBeVisible();
  });

  const meanwhile: Record<string, (page: Page) => Promise<void>> = {
    async "changed at the same word"(page) {
      await typeOnLine(page, 0, "self");
      await expectSaved(page);
    },
    async deleted(page) {
      await button(page, "Delete").click();
      await expect(button(page, "Bring it back")).toBeVisible();
    },
    async sent(page) {
      await steps.addRecipient(page, "reader@elsewhere.example");
      await button(page, "Send").click();
      await button(page, "Send now").click();
      await expect(page.getByRole("status").getByText("Sent", { exact: true })).toBeVisible();
    },
  };
  for (const [fate, cause] of Object.entries(meanwhile)) {
    test(`the text of a closed tab becomes a new draft if its own was ${fate}`, async ({ page, site }) => {
      await steps.attach(page, "menu.txt", "Soup");
      await expect(button(page, "Remove menu.txt")).toBeVisible();
      const second = await steps.openSecondTab(page);
      await typeOffline(page, 0, "rous");
      await cause(second);
      await Promise.all([second.close(), page.close()]);

      const next = await visit(page, `${site.app}/drafts`);
      await expect(lastAction(next)).toContainText("are in a new draft");
      await listed(next, "onerous").click();
      await expect(next).not.toHaveURL(page.url());
      await expectText(next, "onerous\ntwo");
      await expect(button(next, "Remove menu.txt")).toBeVisible();
    });
  }

  test("text that was left behind in an open tab becomes a new draft if its own was deleted", async ({ page }) => {
    const second = await steps.openSecondTab(page);
    await typeOffline(page, 0, " offline");
    await goTo(page, "Accounts");
    await button(second, "Delete").click();
    await expect(button(second, "Bring it back")).toBeVisible();
    await page.evaluate(() => dispatchEvent(new Event("online")));
    await expect(listed(second, "one offline")).toBeVisible();
  });

  test("signing out asks about the text of a closed tab, and then leaves none of it", async ({
    page,
    site,
    person,
  }) => {
    await typeOffline(page, 0, " abandoned");
    await page.close();
    const next = await page.context().newPage();
    await next.route("**/graphql", (route) =>
      route.request().postData()?.includes("ClientSave") ? route.abort() : route.fallback(),
    );
    await next.goto(`${site.app}/drafts`);
    const questions: string[] = [];
    next.on("dialog", (dialog) => (questions.push(dialog.message()), void dialog.accept()));
    await button(next, "Sign out").click();
    await expect(button(next, "Sign in")).toBeVisible();
    expect(questions).toEqual([expect.stringContaining("not saved")]);

    await next.unrouteAll();
    await signIn(next, site.app, person);
    await next.goto(page.url());
    await expectText(next, "one\ntwo");
  });

  test("an address that is not a chip yet outlasts a reload", async ({ page }) => {
    await button(page, "Cc, Bcc").click();
    await field(page, "Bcc").pressSequentially("jo@a.example");
    await page.reload();
    await expect(chips(page, "Bcc")).toHaveText(["jo@a.example"]);
    await expectSaved(page);
  });

  test("“Save as a new draft” keeps the files of a draft that was deleted elsewhere", async ({ page }) => {
    await steps.attach(page, "menu.txt", "Soup");
    await steps.paste(steps.message(page), "picture");
    const picture = steps.message(page).getByRole("img");
    await expect(picture).toHaveAttribute("src", /^http/);
    await expectSaved(page);
    const second = await steps.openSecondTab(page);
    const save = await steps.holdNextSave(page, "request");
    await typeOnLine(page, 0, " more");
    await save.held;
    await button(second, "Delete").click();
    await expect(button(second, "Bring it back")).toBeVisible();
    save.release();
    await steps.attach(page, "late.txt", "Bread");
    await expect(alert(page, "late.txt")).toBeVisible();

    await button(page, "Save as a new draft").click();
    await expect(page).not.toHaveURL(second.url());
    await expect(field(page, "Attachments").getByRole("listitem")).toHaveText([/menu\.txt/, /late\.txt/]);
    await expectText(page, /^one more/);
    await expect(picture).toHaveJSProperty("naturalWidth", 120);
  });
});
