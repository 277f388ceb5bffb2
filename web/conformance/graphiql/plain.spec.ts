import path from "node:path";
import { expect, type Page } from "@playwright/test";
import { isEditorFile } from "./editor-files";
import { expectChangeFromElsewhere, isSubscription } from "./elsewhere";
import { test } from "./fixtures";
import { overrideConfig, readConfig } from "./page-config";
import { expectSampleData, expectSuccess } from "./results";

const result = (page: Page) => () => page.getByRole("region", { name: "Result" }).innerText();
const run = (page: Page) => page.getByRole("button", { name: "Run" }).click();

async function openPlainPage(page: Page) {
  await page.route(isEditorFile, (route) => route.abort());
  await page.goto("/graphiql");
}

test("shows the sample data and how to get the editor", async ({ page }, { project }) => {
  await openPlainPage(page);
  await expectSampleData(result(page));
  await expect(page.getByText("Signed in as alice")).toBeVisible();
  await expect(page.getByText("npm ci --prefix web")).toBeVisible();
  await expect(page.getByText("graphiql.assets_dir")).toBeVisible();
  await expect(page.getByLabel("Access token")).toBeHidden();
  await page.screenshot({ path: path.join(project.outputDir, "plain.png") });

  await page.emulateMedia({ colorScheme: "dark" });
  await page.setViewportSize({ width: 360, height: 740 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  await page.screenshot({ path: path.join(project.outputDir, "plain-phone.png"), fullPage: true });
});

test("every example runs as it stands", async ({ page }) => {
  await openPlainPage(page);
  await expectSampleData(result(page));
  const { examples } = await readConfig(page);
  expect(examples.length).toBeGreaterThan(1);

  for (const { name, query } of examples) {
    await page.getByLabel("Example").selectOption(name);
    if (isSubscription(query)) await expectChangeFromElsewhere(page, () => run(page), result(page));
    else await run(page);
    await expectSuccess(result(page), name);
  }
});

test("takes over when the editor's files never arrive", async ({ page }) => {
  await page.route(isEditorFile, () => undefined);
  await page.goto("/graphiql", { waitUntil: "commit" });
  await expectSampleData(result(page));
});

test("takes over when a file is not the pinned one", async ({ page }) => {
  await page.route(isEditorFile, (route) =>
    route.fulfill({ contentType: "text/javascript", body: "document.title = 'altered'" }),
  );
  await page.goto("/graphiql");
  await expectSampleData(result(page));
  await expect(page).not.toHaveTitle("altered");
});

test("sends variables, and shows markup in a result as text", async ({ page }) => {
  await openPlainPage(page);
  await expectSampleData(result(page));
  await page.getByLabel("Query").fill(`mutation ($subject: String) {
    draftUpdate(id: "00000000-0000-4000-8000-000000000001", baseRevision: 1, input: { subject: $subject }) {
      draft { subject }
    }
  }`);
  await page.getByLabel("Variables").fill("{ subject");
  await run(page);
  await expect(page.getByText("The variables are not valid JSON.")).toBeVisible();

  await page.getByLabel("Variables").fill('{ "subject": "<b>bold</b>" }');
  await page.keyboard.press("Control+Enter");
  await expect.poll(result(page)).toContain('"subject": "<b>bold</b>"');
});

test("asks for a token where the server gave none", async ({ page }) => {
  await openPlainPage(page);
  const { token } = await readConfig(page);
  await overrideConfig(page, { token: null, user: null });
  await page.reload();
  await expect.poll(result(page)).toContain("UNAUTHENTICATED");

  await page.getByLabel("Access token").fill(token ?? "");
  await run(page);
  await expectSampleData(result(page));
});
