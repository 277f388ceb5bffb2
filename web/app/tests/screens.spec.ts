// Visits every screen, in German, whose words are the longest.

import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";
import { test } from "./fixtures";
import { missedByTab, pointerOnly } from "./keyboard";
import { deliver, mail } from "./mail";
import { makeAdmin } from "./realm";
import { button, field } from "./steps";

test.describe.configure({ timeout: 420_000 });
test.use({ locale: "de-DE" });

const DESKTOP = { width: 1440, height: 900 };
const PHONE = { width: 390, height: 800 };

/** The paths of the app's routes, but for those that only hand on to further routes. */
function routes(): string[] {
  const source = path.resolve(import.meta.dirname, "../src");
  return readdirSync(source, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".tsx"))
    .flatMap((file) => [...readFileSync(path.join(source, file), "utf8").matchAll(/<Route path="([^"*]+)"/g)])
    .map(([, route = ""]) => route);
}

function matches(route: string, visited: string): boolean {
  return new RegExp(`^${route.replace(/:\w+\??/g, "(?!new$)[^/]+")}$`).test(visited);
}

/** Looks take turns, so that each screen costs one run of axe. The folders' own tests try theirs in all. */
async function audit(page: Page, turn: number): Promise<string[]> {
  await expect(page.getByRole("heading").first()).toBeAttached();
  await expect(page.locator(".loading")).toHaveCount(0);
  await page.emulateMedia({ colorScheme: turn % 2 ? "dark" : "light" });
  // A mail's own HTML is its sender's.
  const axe = new AxeBuilder({ page }).setLegacyMode().options({ iframes: false, resultTypes: ["violations"] });
  const { violations } = await axe.analyze();
  const keyboard = [...(await pointerOnly(page)), ...(await missedByTab(page))];
  await page.setViewportSize(PHONE);
  const tooWide = await page.evaluate(() =>
    [...document.querySelectorAll("html, .page, .card")]
      .filter((element) => element.scrollWidth > element.clientWidth)
      .map((element) => `too wide for a phone: ${element.className}`),
  );
  await page.setViewportSize(DESKTOP);
  return [...violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)), ...keyboard, ...tooWide];
}

test("axe finds nothing on any screen, and each works by keyboard and fits a phone", async ({ page, site, person }) => {
  const visited: string[] = [];
  const faults: string[] = [];
  const main = page.getByRole("main");
  async function check() {
    const found = await audit(page, visited.length);
    const { pathname } = new URL(page.url());
    visited.push(pathname);
    faults.push(...found.map((fault) => `${pathname}: ${fault}`));
  }
  async function visit(...addresses: string[]) {
    for (const address of addresses) {
      await page.goto(site.app + address);
      await check();
    }
  }
  async function open(link: string) {
    await main.locator(`a[href*="${link}"]`).last().click();
    await page.waitForURL((url) => url.href.includes(link));
    await check();
  }
  await makeAdmin(person.path);
  await deliver(person.email, mail({ Subject: "Schlüssel zum Saal", To: person.email }, "Der Hausmeister geht um sechs."));

  await visit("/signup", "/reset", "/");
  await expect(page.locator("html")).toHaveAttribute("lang", "de");
  await button(page, "Anmelden").click();
  await page.locator("#username").fill(person.username);
  await page.locator("#password").fill(person.password);
  await page.locator("#kc-login").click();
  await main.getByText("Schlüssel zum Saal").click();
  await check();

  await page.keyboard.press("c");
  await field(page, "An").fill(person.email);
  await field(page, "An").press("Enter");
  await check();

  await visit("/rules?from=hausmeister");
  await visit("/accounts/new");
  await field(page, "E-Mail-Adresse").fill(`${person.username}@home.example`);
  await page.keyboard.press("Enter");
  await field(page, "Passwort").fill("secret");
  await page.keyboard.press("Enter");
  await button(page, "Signatur und Aliasse").click();
  await button(page, "Alias hinzufügen").click();
  await check();
  await open("/connection");

  await visit("/oauth", "/drafts", "/sent", "/deleted-drafts", "/contacts", "/notifications", "/preferences");
  await visit("/admin/users/new", `/admin/users?search=${person.username}`);
  await open(`/admin${person.path}`);
  await open("/admin/queue");

  await visit(`/admin/mailboxes/new?address=team-${person.email}`);
  await button(page, "Benutzer hinzufügen").click();
  await page.keyboard.insertText(person.username);
  await page.keyboard.press("Enter");
  await page.waitForURL("**/admin/mailboxes");
  await check();
  await main.getByRole("link", { name: `team-${person.email}` }).click();
  await field(page, "Es hat eigene Server").check();
  await check();
  await open("/admin/audit");

  expect(faults).toEqual([]);
  const isVisited = (route: string) =>
    visited.some((address) => matches(route, address) || matches(route.replace(/\/:\w+\?$/, ""), address));
  expect(routes().filter((route) => !isVisited(route)), "routes that this test leaves out").toEqual([]);
});
