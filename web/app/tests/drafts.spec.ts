// Starting, formatting, scheduling and deleting drafts, on `postern dev`.

import { expect, type Page } from "@playwright/test";
import type { Api } from "../../testing/api";
import { test } from "./fixtures";
import { apiOf, hold, setUndoSeconds } from "./requests";
import * as steps from "./steps";
import { button, chips, expectSaved, expectText, field, goTo, lastAction, message, row, typeOnLine } from "./steps";

const drafts = (page: Page) => page.getByRole("region", { name: "Drafts" }).getByRole("listitem");
let api: Api;

async function subjects(): Promise<string[]> {
  const { drafts } = await api<{ drafts: { nodes: { subject: string }[] } }>("{ drafts { nodes { subject } } }");
  return drafts.nodes.map(({ subject }) => subject);
}

test.beforeEach(async ({ page, devSite }) => {
  api = await apiOf(devSite);
  await page.goto(devSite.app);
  await expect(page.getByRole("link", { name: "Invoice 1042" })).toBeVisible({ timeout: 60_000 });
});

test("a draft that is left untouched does not stay, and one with a single letter does", async ({ page, devSite }) => {
  const before = await subjects();
  async function compose(tab: Page): Promise<void> {
    await button(tab, "Compose").click();
    await expect(field(tab, "To")).toBeFocused();
  }

  await test.step("Compose, and close the tab", async () => {
    const other = await page.context().newPage();
    await other.goto(devSite.app);
    await compose(other);
    await other.goto("about:blank");
    await goTo(page, "Drafts");
    await expect.poll(subjects).toEqual(before);
    await page.getByRole("link", { name: "Deleted drafts" }).click();
    await expect(page.getByText("No deleted drafts.")).toBeVisible();
  });

  await test.step("Compose, Back, and Forward again", async () => {
    await compose(page);
    await page.goBack();
    await expect.poll(subjects).toEqual(before);
    await page.goForward();
    await expect(field(page, "To")).toBeFocused();
    await page.reload();
    await page.getByRole("link", { name: "Back", exact: true }).click();
    await expect.poll(subjects).toEqual(before);
  });

  await test.step("Reply, and open another mail", async () => {
    await goTo(page, "All inboxes");
    await row(page, "Invoice 1042").getByRole("link").click();
    await button(page, "Reply").click();
    await expect(field(page, "Subject")).toHaveValue("Re: Invoice 1042");
    await row(page, "Planning").getByRole("link").click();
    await expect.poll(subjects).toEqual(before);
  });

  await test.step("one letter, which is not saved yet", async () => {
    await compose(page);
    await page.keyboard.type("k");
    await page.goBack();
    await goTo(page, "Drafts");
    await expect(drafts(page).first().locator(".who")).toHaveText("k");
  });

  await test.step("a deletion shows at once, and is put back if it fails", async () => {
    const release = await hold(page, "DeleteDraft");
    await drafts(page).first().click();
    await button(page, "Delete").click();
    await expect(drafts(page)).toHaveCount(before.length);
    release("lost");
    await expect(lastAction(page)).toContainText("The server cannot be reached.");
    await expect(drafts(page)).toHaveCount(before.length + 1);
    await expect(chips(page)).toHaveText(["k"]);
  });
});

test("a mail is sent later: its time is chosen, changed and taken back", async ({ page, devSite }) => {
  const dialog = page.getByRole("dialog", { name: "Send later" });
  async function schedule(at: string): Promise<void> {
    await field(dialog, "Date and time").fill(at);
    await field(dialog, "Date and time").press("Enter");
  }
  await steps.startDraft(page, "Greetings", "Many happy returns.");
  await steps.addRecipient(page, "kim@d.example");

  await button(page, "Send later").press("Enter");
  await schedule("2001-01-05T09:30");
  await expect(dialog.getByRole("alert")).toHaveText("Choose a time in the future.");
  await steps.inspect(page, "send-later");
  await button(dialog, /^Monday morning/).press("Enter");
  await expect(lastAction(page)).toContainText(/Your mail will be sent on .*8:00/);
  await button(page, "Undo").click();
  await expect(message(page)).toBeEditable();

  await button(page, "Send later").click();
  await button(dialog, /^Monday morning/).click();
  await expect(message(page)).toBeHidden();
  await goTo(page, "Drafts");
  await drafts(page)
    .filter({ hasText: /Greetings.*Sends .*8:00/ })
    .click();
  await button(page, "Change time").click();
  const tomorrow = new Date(Date.now() + 86_400_000);
  const [month, day] = [tomorrow.getMonth() + 1, tomorrow.getDate()].map((part) => String(part).padStart(2, "0"));
  await schedule(`${tomorrow.getFullYear()}-${month}-${day}T17:45`);
  await expect(page.getByRole("status").filter({ hasText: /^Will be sent on .*5:45/ })).toBeVisible();
  const stored = await api<{ drafts: { nodes: { sendAt: string }[] } }>(
    "{ drafts(status: SCHEDULED) { nodes { sendAt } } }",
  );
  expect(stored.drafts.nodes.map(({ sendAt }) => Date.parse(sendAt))).toEqual([tomorrow.setHours(17, 45, 0, 0)]);
  await steps.photograph(page, "scheduled");

  await button(page, "Cancel sending").click();
  await expect(message(page)).toBeEditable();

  await test.step("with no time to undo, its outcome reaches a person who has gone on", async () => {
    await setUndoSeconds(devSite, 0);
    await page.reload();
    let release = (): void => undefined;
    const released = new Promise<void>((resolve) => (release = resolve));
    await page.route("**/graphql", async (route) => {
      if (route.request().postData()?.includes("ClientSend")) await released;
      await route.fallback();
    });
    await button(page, "Send").click();
    await goTo(page, "Contacts");
    release();
    await expect(lastAction(page)).toHaveText("Your mail was sent.");
  });
});

test("links, lists, the signature and the Cc field do what the person means", async ({ page }) => {
  const { me } = await api<{ me: { identities: { id: string; identifier: string }[] } }>(
    "{ me { identities { id identifier } } }",
  );
  const own = me.identities.find(({ identifier }) => identifier === "alice@example.org");
  await api('mutation ($id: ID!) { identityUpdate(id: $id, input: { signature: "Alice" }) { userErrors { code } } }', {
    id: own?.id,
  });
  await page.reload();
  await row(page, "Planning").getByRole("link").click();
  await button(page, "Reply").click();

  await test.step("the signature goes above the quote", async () => {
    await field(page, "From").selectOption({ label: "alice@work.example" });
    await expectText(page, /^\n\nOn .* wrote:\nTen it is/);
    await typeOnLine(page, 0, "Ask Carol");
    await field(page, "From").selectOption({ label: "alice@example.org" });
    await expectText(page, /^Ask Carol\n\n-- \nAlice\n\nOn .* wrote:\nTen it is/);
  });

  await test.step("“Cc, Bcc” is hit at any width, after chips and typed text", async () => {
    await steps.addRecipient(page, "kim@d.example");
    await field(page, "To").fill("somebody.with.a.long.address@elsewhere.example");
    await button(page, "Cc, Bcc").click({ delay: 50 });
    await expect(field(page, "Cc")).toBeFocused();
    await expect(chips(page)).toHaveCount(3);
  });

  await test.step("a link to a mail address", async () => {
    await typeOnLine(page, 0, "");
    await page.keyboard.press("ControlOrMeta+Shift+ArrowLeft");
    page.once("dialog", (dialog) => void dialog.accept("carol@c.example"));
    await button(page, "Link").click();
    await expect(message(page).getByRole("link", { name: "Carol" })).toHaveAttribute("href", "mailto:carol@c.example");
  });

  await test.step("a numbered list keeps its numbers as plain text, where the signature stays above too", async () => {
    await page.keyboard.press("End");
    await page.keyboard.press("Enter");
    await button(page, "Numbered list").click();
    await page.keyboard.type("Soup\nBread\n");
    await page.keyboard.press("Tab");
    await page.keyboard.type("Rye");
    page.once("dialog", (dialog) => void dialog.accept());
    await button(page, "Use plain text").click();
    const text = /^Ask Carol <carol@c\.example>\n1\. Soup\n2\. Bread\n {3}1\. Rye\n\n-- \nAlice\n\nOn .* wrote:\n> Ten/;
    await expect(message(page)).toHaveValue(text);
    await field(page, "From").selectOption({ label: "alice@work.example" });
    await expect(message(page)).toHaveValue(/Rye\n\nOn /);
    await field(page, "From").selectOption({ label: "alice@example.org" });
    await expect(message(page)).toHaveValue(text);
    await expectSaved(page);
  });
});

test.describe("in German", () => {
  test.use({ locale: "de-DE", timezoneId: "Europe/Berlin" });

  test("a quote's first line, a draft's problems and the gateway's refusal are in the person's language", async ({
    page,
  }) => {
    await page.getByRole("link", { name: "Planning" }).click();
    await button(page, "Antworten").click();
    await expect(field(page, "Nachricht")).toContainText(/Am \d\d\.\d\d\.\d{4}, \d\d:\d\d schrieb Design team/);
    await field(page, "An").fill("kim");
    await button(page, "Senden").click();
    await expect(page.getByRole("alert")).toHaveText("„kim“ ist keine E-Mail-Adresse.");
    await expect(page.getByTitle("„kim“ ist keine E-Mail-Adresse.")).toHaveText("kim");
  });
});
