// What a person does and sees in the example app.

import { expect, test, type Locator, type Page } from "@playwright/test";
import type { Person } from "./app-realm";

export const button = (within: Page | Locator, name: string | RegExp) =>
  within.getByRole("button", { name, exact: true });
export const field = (within: Page | Locator, label: string) => within.getByLabel(label, { exact: true });
export const message = (page: Page) => field(page, "Message");
export const alert = (page: Page, text: string) => page.getByRole("alert").filter({ hasText: text });

export async function goTo(page: Page, name: string): Promise<void> {
  await page.getByRole("navigation").getByRole("link", { name }).click();
}

export async function fillKeycloakLogin(page: Page, { username, password }: Person): Promise<void> {
  await page.locator("#username").fill(username);
  await page.locator("#password").fill(password);
  await page.locator("#kc-login").click();
  await expect(page.getByRole("navigation", { name: "Main" })).toBeVisible();
}

export async function signIn(page: Page, app: string, person: Person): Promise<void> {
  await page.goto(app);
  await button(page, "Sign in with Keycloak").click();
  await fillKeycloakLogin(page, person);
}

export async function expectSaved(page: Page): Promise<void> {
  await expect(
    page.getByRole("region", { name: "Draft", exact: true }).getByText("Saved", { exact: true }),
  ).toBeVisible();
}

export async function startDraft(page: Page, subject: string, body: string): Promise<void> {
  const before = page.url();
  await button(page, "New draft").click();
  await expect(page).not.toHaveURL(before);
  await expect(field(page, "To")).toBeFocused();
  await field(page, "Subject").fill(subject);
  await message(page).fill(body);
  await expectSaved(page);
}

export async function openSecondTab(page: Page): Promise<Page> {
  const second = await page.context().newPage();
  await second.goto(page.url());
  await expect(message(second)).toHaveValue(await message(page).inputValue());
  return second;
}

/** Types with real keys at the end of a line, counted from 0. */
export async function typeOnLine(page: Page, line: number, text: string): Promise<void> {
  await message(page).evaluate((area: HTMLTextAreaElement, line) => {
    const end = area.value.split("\n", line + 1).join("\n").length;
    area.focus();
    area.setSelectionRange(end, end);
  }, line);
  await page.keyboard.type(text);
}

/** Holds up the tab's next save, before or after the gateway sees it, until `release` is called. */
export async function holdNextSave(
  page: Page,
  what: "request" | "reply",
): Promise<{ held: Promise<void>; release: (fate?: "lost") => void }> {
  let release: (fate?: "lost") => void = () => undefined;
  let reached: () => void = () => undefined;
  const released = new Promise<"lost" | undefined>((resolve) => (release = resolve));
  const held = new Promise<void>((resolve) => (reached = resolve));
  let taken = false;
  await page.route("**/graphql", async (route) => {
    if (taken || !route.request().postData()?.includes('"SaveDraft"')) return route.fallback();
    taken = true;
    const early = what === "reply" ? await route.fetch() : undefined;
    reached();
    if ((await released) === "lost") return route.abort();
    return route.fulfill({ response: early ?? (await route.fetch()) });
  });
  return { held, release };
}

/** Keeps a picture at desktop and at phone width in the test's results, and checks that the phone's fits. */
export async function photograph(page: Page, name: string): Promise<void> {
  const desktop = page.viewportSize() ?? { width: 1440, height: 900 };
  await page.screenshot({ path: test.info().outputPath(`${name}.png`) });
  await page.setViewportSize({ width: 375, height: 740 });
  await page.screenshot({ path: test.info().outputPath(`${name}-phone.png`) });
  const tooWide = await page.evaluate(() =>
    [...document.querySelectorAll("html, .page, .composer, .history ol, .list ul")]
      .filter((element) => element.scrollWidth > element.clientWidth)
      .map((element) => element.className || element.tagName),
  );
  expect(tooWide, `what scrolls sideways in "${name}" on a phone`).toEqual([]);
  await page.setViewportSize(desktop);
}
