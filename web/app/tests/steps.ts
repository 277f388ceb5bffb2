// What a person does and sees in the webmail.

import { AxeBuilder } from "@axe-core/playwright";
import { expect, test, type Locator, type Page } from "@playwright/test";
import { connect } from "../../testing/api";
import { pointerOnly } from "./keyboard";
import type { Person } from "./realm";

export const button = (within: Page | Locator, name: string | RegExp) =>
  within.getByRole("button", { name, exact: true });
export const field = (within: Page | Locator, label: string) => within.getByLabel(label, { exact: true });
export const message = (page: Page) => field(page, "Message");
export const alert = (page: Page, text: string) => page.getByRole("alert").filter({ hasText: text });

export const list = (page: Page) => page.getByRole("region", { name: "Conversations" });
export const row = (page: Page, text: string) => list(page).getByRole("listitem").filter({ hasText: text });
export const reader = (page: Page) => page.getByRole("region", { name: "Conversation", exact: true });
export const chips = (page: Page, header = "To") => field(page, `${header} recipients`).getByRole("listitem");
export const lastAction = (page: Page) => page.getByRole("status", { name: "Last action" });
/** The text of the last message that is open in the reading pane. */
export const mailText = (page: Page) => reader(page).locator("iframe").last().contentFrame().locator("body");

/** The rich text's lines, joined by line breaks. */
export function textOf(page: Page): Promise<string> {
  return message(page).evaluate((root) =>
    [...root.children].map((line) => line.textContent.replaceAll("\u00a0", " ")).join("\n"),
  );
}

export async function expectText(page: Page, text: string | RegExp): Promise<void> {
  await expect.poll(() => textOf(page)).toEqual(typeof text === "string" ? text : expect.stringMatching(text));
}

/** Replaces the rich text, with real keys. */
export async function write(page: Page, text: string): Promise<void> {
  await message(page).press("ControlOrMeta+a");
  await page.keyboard.press("Backspace");
  for (const [n, line] of text.split("\n").entries()) {
    if (n) await page.keyboard.press("Enter");
    await page.keyboard.insertText(line);
  }
}

export async function addRecipient(page: Page, text: string): Promise<void> {
  await field(page, "To").fill(text);
  await field(page, "To").press("Enter");
}

export async function attach(page: Page, name: string, text: string): Promise<void> {
  const file = { name, mimeType: "text/plain", buffer: Buffer.from(text) };
  await page.locator("footer input[type=file]").setInputFiles(file);
}

/** Through the browser's own clipboard. A picture is drawn on the spot. */
export async function paste(into: Locator, content: Record<string, string> | "picture"): Promise<void> {
  await into.page().context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await into.page().bringToFront();
  await into.focus();
  await into.evaluate(async (_, content) => {
    const canvas = new OffscreenCanvas(120, 60);
    canvas.getContext("2d")?.fillRect(0, 0, 120, 60);
    await navigator.clipboard.write([
      new ClipboardItem(content === "picture" ? { "image/png": await canvas.convertToBlob() } : content),
    ]);
  }, content);
  await into.page().keyboard.press("ControlOrMeta+v");
}

export async function goTo(page: Page, name: string): Promise<void> {
  await page.getByRole("navigation").getByRole("link", { name }).first().click();
}

export async function fillKeycloakLogin(page: Page, { username, password }: Person): Promise<void> {
  await page.locator("#username").fill(username);
  await page.locator("#password").fill(password);
  await page.locator("#kc-login").click();
  await expect(page.getByRole("navigation", { name: "Main" })).toBeVisible();
}

export async function signIn(page: Page, app: string, person: Person): Promise<void> {
  await page.goto(app);
  await button(page, "Sign in").click();
  await fillKeycloakLogin(page, person);
  await allowLongUndo(page);
}

/** So long a wait that no test can lose the race to undo. "Send now" cuts it short. */
async function allowLongUndo(page: Page): Promise<void> {
  await runAs(page, "ChangePreferences", { input: { appSettings: { undoSeconds: 90 } } });
}

/** Runs one of the app's own mutations with the tab's token, since the site takes no other documents. */
export async function runAs(page: Page, mutation: string, variables: Record<string, unknown>): Promise<void> {
  const { origin } = new URL(page.url());
  const documents = (await (await fetch(`${origin}/persisted-documents.json`)).json()) as Record<string, string>;
  const query = Object.values(documents).find((text) => text.includes(`mutation ${mutation}(`));
  const stored = await page.evaluate(() => JSON.stringify(sessionStorage));
  const token = /access_token\\":\\"([\w.-]+)/.exec(stored)?.[1];
  await connect(origin, token ?? "")(query ?? "", variables);
}

export async function expectSaved(page: Page): Promise<void> {
  await expect(
    page.getByRole("region", { name: "Draft", exact: true }).getByText("Saved", { exact: true }),
  ).toBeVisible();
}

export async function startDraft(page: Page, subject: string, body: string): Promise<void> {
  const before = page.url();
  await button(page, "Compose").click();
  await expect(page).not.toHaveURL(before);
  await expect(field(page, "To")).toBeFocused();
  await field(page, "Subject").fill(subject);
  await write(page, body);
  await expectSaved(page);
}

export const history = (page: Page) => page.getByRole("complementary", { name: "History" });

/** Opens an entry of the history, counted from the newest, which is 0. */
export async function openVersion(page: Page, index: number): Promise<void> {
  await history(page).locator("button[aria-expanded]").nth(index).click();
}

/** Shows one save of the history's open entry, counted from the newest, which is 0. */
export async function chooseSave(page: Page, index: number): Promise<void> {
  await field(page, "Version").selectOption({ index: index + 1 });
}

export async function openSecondTab(page: Page): Promise<Page> {
  const second = await page.context().newPage();
  await second.goto(page.url());
  await expectText(second, await textOf(page));
  return second;
}

/** Types with real keys at the end of a line, counted from 0. */
export async function typeOnLine(page: Page, line: number, text: string): Promise<void> {
  await message(page).evaluate((root: HTMLElement, line) => {
    root.focus();
    const end = root.children[line]?.lastChild;
    if (end instanceof Text) getSelection()?.collapse(end, end.length);
    else getSelection()?.collapse(root.children[line] ?? null);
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
    if (taken || !route.request().postData()?.includes("ClientSave")) return route.fallback();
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
    [...document.querySelectorAll("html, .page, .composer, .history ol, .list > ul, .messages, .contact-pane")]
      .filter((element) => element.scrollWidth > element.clientWidth)
      .map((element) => element.className || element.tagName),
  );
  expect(tooWide, `what scrolls sideways in "${name}" on a phone`).toEqual([]);
  await page.setViewportSize(desktop);
}

/** Has axe check a screen as it is now, and looks for what only a pointer can use. */
export async function audit(page: Page, name: string, look = "light"): Promise<void> {
  // A mail's own HTML is its sender's, and no script runs in its frame.
  const { violations } = await new AxeBuilder({ page })
    .setLegacyMode()
    .options({ iframes: false, resultTypes: ["violations"] })
    .analyze();
  expect(
    violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)),
    `axe on "${name}", ${look}`,
  ).toEqual([]);
  expect(await pointerOnly(page), name).toEqual([]);
}

/** Photographs a screen in light and dark, and has axe check it in each, at desktop and at phone width. */
export async function inspect(page: Page, name: string): Promise<void> {
  const desktop = page.viewportSize() ?? { width: 1440, height: 900 };
  await photograph(page, name);
  await audit(page, name, "light");
  await page.emulateMedia({ colorScheme: "dark" });
  await photograph(page, `${name}-dark`);
  await audit(page, name, "dark");
  await page.emulateMedia({ colorScheme: "light" });
  await page.setViewportSize({ width: 375, height: 740 });
  await audit(page, name, "on a phone");
  await page.setViewportSize(desktop);
}
