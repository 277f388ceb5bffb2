// Reloading the page while an action is under way, on `postern dev`.

import { expect, type Page } from "@playwright/test";
import { test } from "./fixtures";
import { drop, mail } from "./mail";
import { answer, hold, operationOf } from "./requests";
import { button, goTo, lastAction, list, photograph, row } from "./steps";

const stored = (page: Page) => page.evaluate(() => sessionStorage.getItem("postern.open-actions"));

/** The gateway gets the request that `act` causes, but the page is reloaded before it hears the answer. */
async function reloadDuring(page: Page, operation: string, act: () => Promise<void>): Promise<void> {
  let reached: () => void = () => undefined;
  const answered = new Promise<void>((resolve) => (reached = resolve));
  let isTaken = false;
  await page.route("**/graphql", async (route) => {
    if (isTaken || operationOf(route.request()).operationName !== operation) return route.fallback();
    const response = await route.fetch();
    // The gateway did not know the hash, so the request comes again.
    if (!(await response.text()).includes("doneCount")) return route.fulfill({ response });
    isTaken = true;
    reached();
  });
  await act();
  await answered;
  await page.reload();
}

test.beforeEach(async ({ page, devSite }) => {
  await drop(devSite.dataDir, "alice", mail({ Subject: "Mooring" }, "Text"));
  await page.goto(devSite.app);
  await row(page, "Mooring").getByRole("checkbox").check();
});

test("an action and its undo are each reported after a reload, and only once", async ({ page }) => {
  await reloadDuring(page, "ApplyToMessages", () => page.keyboard.press("e"));
  await expect(lastAction(page)).toContainText("1 message moved.");
  await expect(row(page, "").first()).toBeVisible();
  await expect(row(page, "Mooring")).toBeHidden();

  await reloadDuring(page, "UndoAction", () => button(page, "Undo").click());
  await expect(lastAction(page)).toHaveText("Undone.");
  await expect(row(page, "Mooring")).toBeVisible();
  expect(await stored(page)).toBeNull();
});

test("after a reload, a slow action shows its progress, says what it left, and reloads the list", async ({
  page,
  devSite,
}) => {
  let action = { id: "slow", status: "RUNNING", doneCount: 400, totalCount: 3000, problems: [] as object[] };
  await answer(page, "ApplyToMessages", () => ({ messagesApply: { action, userErrors: [] } }));
  await answer(page, "FollowAction", () => ({ bulkAction: action }));
  // Without its socket the list hears of no change.
  await page.routeWebSocket(/graphql/, () => undefined);
  await page.keyboard.press("e");
  await expect(lastAction(page)).toContainText("400 of 3,000");
  expect(await stored(page)).toMatch(/^{"owner":"[^"]+","actions":\[{"work":"moving","ids":\["[\da-f-]{36}"]}]}$/);
  for (const doneCount of [500, 600]) {
    await page.reload();
    action = { ...action, doneCount };
    await expect(lastAction(page)).toContainText(`Moving messages… ${doneCount} of 3,000`);
  }
  await expect(row(page, "Mooring")).toBeVisible();
  await photograph(page, "resumed");

  await drop(devSite.dataDir, "alice", mail({ Subject: "Just in" }, "Text"));
  const problems = [{ code: "WRONG_STATE", message: "", field: null, reason: "MESSAGE_STUCK", values: { count: 2 } }];
  action = { ...action, status: "DONE", doneCount: 2998, problems };
  await expect(lastAction(page)).toContainText("2,998 messages moved. Some mail could not be moved. 2 messages stayed");
  await expect(button(page, "Undo")).toBeVisible();
  await expect(row(page, "Just in")).toBeVisible();
  await photograph(page, "resumed-outcome");
});

test("after a reload, an erasure has no Undo", async ({ page }) => {
  await page.keyboard.press("#");
  await expect.poll(() => stored(page)).toBeNull();
  await goTo(page, "Trash");
  await expect(list(page).getByRole("heading")).toHaveText("Trash");
  await row(page, "Mooring").getByRole("checkbox").check();
  page.once("dialog", (dialog) => void dialog.accept());
  await reloadDuring(page, "ApplyToMessages", () => page.keyboard.press("#"));
  await expect(lastAction(page)).toHaveText("1 message erased.");
});

test("an action that the gateway does not know is dropped quietly", async ({ page }) => {
  await hold(page, "ApplyToMessages");
  await page.keyboard.press("e");
  expect(await stored(page)).not.toBeNull();
  await page.reload();
  await expect(row(page, "Mooring")).toBeVisible();
  await expect.poll(() => stored(page)).toBeNull();
  await expect(lastAction(page)).toBeEmpty();
});
