import { expect } from "@playwright/test";
import { connect } from "../../testing/api";
import { test } from "./fixtures";
import {
  addRecipient,
  alert,
  button,
  expectSaved,
  expectText,
  field,
  goTo,
  lastAction,
  row,
  startDraft,
  typeOnLine,
} from "./steps";

test.describe("on Vite's development server", () => {
  test.use({ viteServer: true });

  test("against postern dev the app needs no set-up, and mail goes out once the time to undo is over", async ({
    page,
    devSite,
  }) => {
    await page.goto(devSite.app);
    await expect(row(page, "Invoice 1042")).toBeVisible({ timeout: 60_000 });

    await startDraft(page, "Keys to the hall", "The caretaker leaves at six.");
    await button(page, "Send").click();
    await expect(page.getByRole("alert")).toContainText(/recipient/i);
    await addRecipient(page, "alice@example.org");
    await page.keyboard.press("ControlOrMeta+Enter");
    await expect(lastAction(page)).toContainText("Your mail was sent.", { timeout: 40_000 });
    await expect(row(page, "Keys to the hall")).toContainText("Unread");
    await goTo(page, "Delivery status");
    await expect(page.getByRole("link", { name: "Keys to the hall" })).toBeVisible();

    await goTo(page, "Drafts");
    await field(page, "Search").fill("RIVER");
    await expect(page.getByRole("region", { name: "Drafts" }).getByRole("listitem")).toHaveText([/Lunch on Friday/]);
    await page.getByRole("link", { name: "Lunch on Friday" }).click();
    await button(page, "Delete").click();
    await expect(page.getByText("Nothing matches.")).toBeVisible();
    await button(page, "Bring it back").click();
    await expect(field(page, "Message")).toHaveValue(/river/);

    let fail = (): void => undefined;
    const failed = new Promise<void>((resolve) => (fail = resolve));
    await page.route("**/graphql", (route) =>
      route.request().postData()?.includes("ListMerged") ? failed.then(() => route.abort()) : route.fallback(),
    );
    await page.goto(`${devSite.app}/mail`);
    await expect(page.getByRole("main").getByText("Loading…")).toBeVisible();
    fail();
    await expect(alert(page, "The server cannot be reached.")).toBeVisible();
    // Not before the click, or the app could load the list by itself and take the button away.
    await page.evaluate(() => addEventListener("click", () => sessionStorage.setItem("clicked", "yes"), true));
    await page.route("**/graphql", async (route) =>
      (await page.evaluate(() => sessionStorage.getItem("clicked"))) ? route.continue() : route.fallback(),
    );
    await button(page, "Try again").click();
    await expect(row(page, "Invoice 1042")).toBeVisible();

    await page.unrouteAll({ behavior: "ignoreErrors" });
    await page.route("**/dev/token", (route) => route.abort());
    await page.reload();
    await expect(alert(page, "No “postern dev” answers")).toBeVisible();
  });
});

test("older drafts are shown on scrolling, and a history is grouped by time, with the whole text", async ({ page, devSite }) => {
  const { token } = (await (await fetch(`${devSite.api}/dev/token`)).json()) as { token: string };
  const api = connect(devSite.api, token);
  const { me } = await api<{ me: { defaultIdentity: { id: string } } }>("{ me { defaultIdentity { id } } }");
  const countdown = (from: number) => Array.from({ length: from }, (_, index) => from - index);

  const opening = "A long first sentence that never changes. ".repeat(6);
  let id = "";
  for (const number of countdown(30).toReversed()) {
    const { draftCreate } = await api<{ draftCreate: { draft: { id: string } } }>(
      "mutation($input: DraftCreateInput!) { draftCreate(input: $input) { draft { id } } }",
      { input: { identityId: me.defaultIdentity.id, subject: `Chapter ${number}`, bodyIsPlain: false } },
    );
    id = draftCreate.draft.id;
  }
  for (const revision of countdown(105).toReversed()) {
    await api(
      `mutation($id: ID!, $revision: Int!, $body: String!) {
        draftUpdate(id: $id, baseRevision: $revision, input: { body: $body }) { userErrors { code } } }`,
      { id, revision, body: `${opening}Try ${revision}` },
    );
  }

  await page.goto(`${devSite.app}/drafts/${id}`);
  const list = page.getByRole("region", { name: "Drafts" });
  await list.getByText("Chapter 6", { exact: true }).hover({ timeout: 60_000 });
  await page.mouse.wheel(0, 2000);
  await expect(list.getByText(/^Chapter/)).toHaveText(countdown(30).map((number) => `Chapter ${number}`));
  await expectText(page, `${opening}Try 105`);
  await typeOnLine(page, 0, "!");
  await expectSaved(page);

  await button(page, "History").click();
  const history = page.getByRole("complementary", { name: "History" });
  await expect(history.getByRole("heading", { level: 3 })).toHaveText(/^\w+day, /);
  await expect(history.locator("button[aria-expanded]")).toHaveText([/\d:\d\d.* Saved 107 times/]);
  await field(history, "Version").selectOption({ index: 3 });
  await expect(history.getByRole("deletion")).toHaveText("103");
  await expect(history.getByRole("insertion")).toHaveText("104");
  await field(history, "Mark what changed").uncheck();
  await expect(history.getByRole("definition").last()).toHaveText(`${opening}Try 104`);
  await button(history, "Restore this version").click();
  await expectText(page, `${opening}Try 104`);

  await list.getByRole("link", { name: /Chapter 1\b/ }).click();
  await expect(field(page, "Subject")).toHaveValue("Chapter 1");
  await typeOnLine(page, 0, "Now the newest");
  const reordered = [1, ...countdown(30).slice(0, -1)];
  await expect(list.getByText(/^Chapter/)).toHaveText(reordered.map((number) => `Chapter ${number}`));
});
