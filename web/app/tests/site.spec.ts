// What a site and a person can set, and how the app's files reach the browser.

import path from "node:path";
import { expect } from "@playwright/test";
import { issuer } from "../../testing/keycloak";
import { builtApp } from "./builds";
import { test } from "./fixtures";
import { alert, button, field, goTo, row } from "./steps";
import { serveApp } from "./vite";

test.describe("on a site with its own name and logo", () => {
  const logo = path.resolve(import.meta.dirname, "../public/icon.svg");
  test.use({
    devSettings: {
      POSTERN_WEBMAIL__DIRECTORY: builtApp("production"),
      POSTERN_WEBMAIL__NAME: "Acme <Mail>",
      POSTERN_WEBMAIL__LOGO_FILE: logo,
    },
  });

  test("code and languages load compressed and on demand, and what is switched off is not offered", async ({
    page,
    devSite,
  }) => {
    const files = new Map<string, string | undefined>();
    page.on("response", (reply) => {
      const name = /\/assets\/(.+)-[\w-]{8}\.js$/.exec(reply.url())?.[1];
      if (name) files.set(name, reply.headers()["content-encoding"]);
    });
    await page.goto(devSite.app);
    await expect(row(page, "Invoice 1042")).toBeVisible();
    await expect(page).toHaveTitle(/· Acme <Mail>$/);
    const manifest = await page.request.get(`${devSite.app}/manifest.webmanifest`);
    expect(await manifest.json()).toMatchObject({ name: "Acme <Mail>", display: "standalone" });
    expect(new Set(files.values())).toEqual(new Set(["br"]));
    expect([...files.keys()].filter((name) => /^(de|fr|es)$|Admin|Preferences|Contacts|History/.test(name))).toEqual([]);

    await test.step("a screen that does not load leaves the rest working", async () => {
      await page.route("**/assets/PreferencesPage-*", (route) => route.abort());
      await goTo(page, "Preferences");
      await expect(alert(page, "could not be loaded")).toBeVisible();
      await goTo(page, "All inboxes");
      await expect(row(page, "Invoice 1042")).toBeVisible();
    });

    await page.goto(`${devSite.app}/admin/users`);
    await expect(alert(page, "This page is for administrators.")).toBeVisible();
    await expect(page.getByRole("link", { name: "Administration" })).toHaveCount(0);

    await page.goto(`${devSite.app}/signup`);
    await expect(page.getByText("Ask your administrator for an account.")).toBeVisible();
    await expect(page.getByRole("textbox")).toHaveCount(0);

    await page.route("**/webmail.json", async (route) =>
      route.fulfill({ json: { ...((await (await route.fetch()).json()) as object), issuer } }),
    );
    await page.goto(devSite.app);
    await expect(page.getByRole("heading")).toHaveText("Welcome to Acme <Mail>");
    await expect(page.locator("main img")).toHaveAttribute("src", "/webmail-logo.svg");
    await expect(page.getByRole("link")).toHaveCount(0);

    await page.route("**/webmail.json", (route) => route.abort());
    await page.reload();
    await expect(page.getByRole("heading")).toHaveText("Your mail cannot be opened");
  });
});

test("preferences show at once, reach another tab, are put back if refused, and outlive a reload", async ({
  page,
  devSite,
}) => {
  const other = await page.context().newPage();
  for (const tab of [other, page]) await tab.goto(`${devSite.app}/preferences`);
  await expect(page.getByRole("region", { name: "Your profile" })).toContainText("alice@example.org");

  await field(page, "Time to undo sending").selectOption("30 seconds");
  await field(page, "A message was not delivered").press("Space");
  for (const sender of ["News@Shop.example", "desk@hotel.example"]) {
    await field(page, "Sender’s address").fill(sender);
    await field(page, "Sender’s address").press("Enter");
    await expect(field(page, "Sender’s address")).toBeEmpty();
  }
  await button(page, "Remove desk@hotel.example").press("Enter");
  await expect(other.getByRole("main").getByRole("listitem")).toHaveText(["news@shop.example"]);

  await field(page, "Language").selectOption("Deutsch");
  await expect(other.getByRole("heading", { level: 1 })).toHaveText("Einstellungen");
  await expect(field(page, "Sprache")).toHaveValue("de");
  await page.reload();
  await expect(page.locator("html")).toHaveAttribute("lang", "de");
  await expect(field(page, "Eine Nachricht wurde nicht zugestellt")).not.toBeChecked();
  const undo = field(page, "Zeit zum Zurückholen nach dem Senden");
  await expect(undo.locator(":checked")).toHaveText("30 Sekunden");

  await test.step("the gateway's refusal comes in the person's language and units", async () => {
    const extensions = { code: "RATE_LIMITED", reason: "RATE_LIMITED", values: { what: "requests", seconds: 3585 } };
    const json = { errors: [{ message: "Too many requests. Try again in 3585 s.", extensions }] };
    await page.route("**/graphql", (route) => route.fulfill({ json }));
    await undo.selectOption("5 Sekunden");
    await expect(page.getByText("Warten Sie 1 Stunde und")).toBeVisible();
    await expect(undo).toHaveValue("30");
    await page.unrouteAll();
  });

  await field(page, "Sprache").selectOption("Wie im Browser");
  await expect(page).toHaveTitle(/^Preferences/);
});

test("a copy that is hosted apart finds the gateway by its own webmail.json", async ({ page, devSite }) => {
  const apart = await serveApp(["preview", "--outDir", builtApp("production")]);
  try {
    await page.route(`${apart.origin}/webmail.json`, (route) => route.fulfill({ json: { apiUrl: devSite.api } }));
    await page.goto(apart.origin);
    await expect(row(page, "Invoice 1042")).toBeVisible();
  } finally {
    await apart.stop();
  }
});
