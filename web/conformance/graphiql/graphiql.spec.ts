import path from "node:path";
import { expect } from "@playwright/test";
import { connect } from "../../testing/api";
import { cdnUrl, editorFiles } from "./editor-files";
import { expectChangeFromElsewhere, isSubscription } from "./elsewhere";
import { test } from "./fixtures";
import { overrideConfig, readConfig } from "./page-config";
import { result, run, setHeaders, setQuery, setVariables, stored, tabs } from "./panes";
import { expectSampleData, expectSuccess } from "./results";

test("opens signed in, with the sample data on screen", async ({ page }, { project }) => {
  await page.goto("/graphiql");
  await expectSampleData(result(page));
  await expect(page.getByText("Signed in as alice")).toBeVisible();
  await page.screenshot({ path: path.join(project.outputDir, "graphiql.png") });

  await page.getByRole("button", { name: "Show Documentation Explorer" }).click();
  await expect(page.getByText("Root Types")).toBeVisible();
});

test("every example runs as it stands", async ({ page }) => {
  await page.goto("/graphiql");
  await expectSampleData(result(page));
  const { examples } = await readConfig(page);
  expect(examples.length).toBeGreaterThan(1);
  await expect(tabs(page)).toHaveCount(examples.length);

  for (const [index, { name, query }] of examples.entries()) {
    if (index > 0) {
      await tabs(page).nth(index).click();
      await expect.poll(result(page)).toBe("");
      if (isSubscription(query)) await expectChangeFromElsewhere(page, () => run(page), result(page));
      else await run(page);
    }
    await expectSuccess(result(page), name);
  }
});

test("the subscription goes on showing changes made elsewhere", async ({ page }) => {
  await page.goto("/graphiql");
  await expectSampleData(result(page));
  await tabs(page).filter({ hasText: "WatchChanges" }).click();
  await expect.poll(result(page)).toBe("");
  await expectChangeFromElsewhere(page, () => run(page), result(page));

  // As the example's comment suggests.
  const { token, examples } = await readConfig(page);
  const update = examples.find(({ name }) => name === "Update a draft");
  await connect(new URL(page.url()).origin, token ?? "")(update?.query ?? "");
  await expect.poll(result(page)).toContain('"subject": "Lunch on Friday at noon?"');
  expect(await result(page)()).toContain('"kind": "UPDATED"');
});

test("a password in a query or its variables is never stored, and a reload forgets it", async ({ page }) => {
  await page.goto("/graphiql");
  await expectSampleData(result(page));
  await page.clock.install();
  await setQuery(
    page,
    `query Mine($word: String) {
      a: drafts(search: "inline-secret") { nodes { id } }
      b: drafts(search: $word) { nodes { id } }
    }`,
  );
  await setVariables(page, { word: "variable-secret" });
  await run(page);
  await expect.poll(result(page)).toContain('"b": {');
  await page.getByRole("button", { name: "Show History" }).click();
  await expect(page.getByRole("region", { name: "History" })).toContainText("Mine");
  // GraphiQL saves its tabs after a pause.
  await page.clock.runFor(2000);
  expect(await stored(page)).not.toContain("secret");

  await page.reload();
  await expectSampleData(result(page));
});

test("stored tabs and history are removed, and the theme stays", async ({ page }) => {
  await page.goto("/graphiql/page.css");
  await page.evaluate(() => {
    const queries = [{ query: "{ me { id } }", variables: '{"password": "old-secret"}' }];
    localStorage.setItem("postern:graphiql:queries", JSON.stringify({ queries }));
    localStorage.setItem("postern:graphiql:favorites", JSON.stringify({ favorites: queries }));
    localStorage.setItem("postern:graphiql:theme", "dark");
    sessionStorage.setItem("postern:graphiql:variables", '{"password": "old-secret"}');
  });
  await page.goto("/graphiql");
  await expect(page.locator("body")).toHaveClass(/graphiql-dark/);
  expect(await stored(page)).not.toContain("secret");
});

test("an Authorization header of one's own wins until the next reload", async ({ page }) => {
  await page.goto("/graphiql");
  await expectSampleData(result(page));
  await setHeaders(page, { authorization: "Bearer my-own" });
  const request = page.waitForRequest("/graphql");
  await run(page);
  expect((await request).headers().authorization).toBe("Bearer my-own");
  expect(await stored(page)).not.toContain("my-own");

  await page.reload();
  await expectSampleData(result(page));
});

test("loads from the CDN, and says how to sign in where there is no token", async ({ page }) => {
  const files = editorFiles.map((file) => ({ url: cdnUrl(file), integrity: file.integrity }));
  await overrideConfig(page, { files, token: null, user: null });
  await page.goto("/graphiql");
  await expect(page.getByText("To sign in")).toBeVisible();
  await expect.poll(result(page)).toContain("UNAUTHENTICATED");
});
