import { expect } from "@playwright/test";
import { connect } from "./api";
import { test } from "./app-fixtures";
import { alert, button, expectSaved, field, goTo, message, photograph, startDraft, typeOnLine } from "./app-steps";

test.describe.configure({ timeout: 180_000 });

test("against postern dev the app needs no set-up, and mail goes out once the time to undo is over", async ({
  page,
  devSite,
}) => {
  await page.goto(devSite.app);
  await expect(page.getByRole("link", { name: "Lunch on Friday?" })).toBeVisible({ timeout: 60_000 });
  await photograph(page, "list");

  await startDraft(page, "Keys to the hall", "The caretaker leaves at six, so collect them before then.");
  await button(page, "Send").click();
  await expect(page.getByRole("alert")).toContainText(/recipient/i);
  await field(page, "To").fill("Front desk <desk@example.org>");
  await expectSaved(page);

  const text = (day: string, end: string) =>
    `Hello all,\n\nThe spring workshop will be on ${day}, in the old library. Doors open at nine, and we should be done by four.\n\nThe morning is for short talks. After lunch we split into groups${end}.\n\nThe programme is attached. Tell me by Monday if you cannot come.\n\nAlice`;
  await startDraft(page, "Spring workshop", text("Tuesday", ""));
  await field(page, "To").fill("Team <team@example.org>");
  await page
    .locator("input[type=file]")
    .setInputFiles({ name: "programme.pdf", mimeType: "application/pdf", buffer: Buffer.alloc(84_000) });
  await expect(button(page, "Remove programme.pdf")).toBeVisible();
  await expectSaved(page);
  await message(page).fill(text("Thursday", " and try things out"));
  await expectSaved(page);
  await message(page).blur();
  await page.emulateMedia({ colorScheme: "dark" });
  await photograph(page, "composer-dark");
  await page.emulateMedia({ colorScheme: "light" });
  await button(page, "History").click();
  await expect(page.getByRole("deletion")).toHaveText("Tuesday");
  await button(page, /^Revision/)
    .nth(2)
    .click();
  await expect(button(page, "Restore this revision")).toBeVisible();
  await button(page, /^Revision/)
    .first()
    .click();
  await expect(page.getByRole("deletion")).toHaveText("Tuesday");
  await photograph(page, "history");

  await button(page, "Send").click();
  await expect(page.getByRole("status").getByText("Sent", { exact: true })).toBeVisible({ timeout: 40_000 });
  await goTo(page, "Sent");
  await expect(page.getByRole("link", { name: "Spring workshop" })).toBeVisible();

  await goTo(page, "Drafts");
  await field(page, "Search").fill("CARETAKER");
  await expect(page.getByRole("region", { name: "Drafts" }).getByRole("link")).toHaveText([
    /Keys to the hall/,
  ]);
  await page.getByRole("link", { name: "Keys to the hall" }).click();
  await button(page, "Delete").click();
  await expect(page.getByText("Nothing matches.")).toBeVisible();
  await button(page, "Bring it back").click();
  await expect(message(page)).toHaveValue(/caretaker/);

  await page.route("**/dev/token", (route) => route.abort());
  await page.reload();
  await expect(alert(page, "No “postern dev” answers")).toBeVisible();
});

test("older drafts and revisions are shown on request, each once", async ({ page, devSite }) => {
  const { token } = (await (await fetch(`${devSite.api}/dev/token`)).json()) as { token: string };
  const api = connect(devSite.api, token);
  const { me } = await api<{ me: { defaultIdentity: { id: string } } }>("{ me { defaultIdentity { id } } }");
  const countdown = (from: number) => Array.from({ length: from }, (_, index) => from - index);

  let id = "";
  for (const number of countdown(30).toReversed()) {
    const { draftCreate } = await api<{ draftCreate: { draft: { id: string } } }>(
      "mutation($input: DraftCreateInput!) { draftCreate(input: $input) { draft { id } } }",
      { input: { identityId: me.defaultIdentity.id, subject: `Chapter ${number}` } },
    );
    id = draftCreate.draft.id;
  }
  for (const revision of countdown(29).toReversed()) {
    await api(
      `mutation($id: ID!, $revision: Int!, $body: String!) {
        draftUpdate(id: $id, baseRevision: $revision, input: { body: $body }) { userErrors { code } } }`,
      { id, revision, body: `Try ${revision}` },
    );
  }

  await page.goto(`${devSite.app}/drafts/${id}`);
  const list = page.getByRole("region", { name: "Drafts" });
  await button(list, "Show older").click({ timeout: 60_000 });
  await expect(list.getByText(/^Chapter/)).toHaveText(countdown(30).map((number) => `Chapter ${number}`));
  await typeOnLine(page, 0, "!");
  await expectSaved(page);

  await button(page, "History").click();
  const history = page.getByRole("complementary", { name: "History" });
  await button(history, "Show older").click();
  await expect(history.getByText(/^Revision/)).toHaveText(countdown(31).map((number) => `Revision ${number}`));

  await list.getByRole("link", { name: /Chapter 1\b/ }).click();
  await expect(field(page, "Subject")).toHaveValue("Chapter 1");
  await message(page).fill("Now the newest");
  const reordered = [1, ...countdown(30).slice(0, -1)];
  await expect(list.getByText(/^Chapter/)).toHaveText(reordered.map((number) => `Chapter ${number}`));
});
