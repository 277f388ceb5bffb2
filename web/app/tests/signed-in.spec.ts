import { readFile } from "node:fs/promises";
import { expect } from "@playwright/test";
import { test } from "./fixtures";
import { mailsTo } from "./mail";
import { admin, unique } from "./realm";
import {
  addRecipient,
  alert,
  button,
  expectSaved,
  expectText,
  field,
  fillKeycloakLogin,
  goTo,
  holdNextSave,
  message,
  openSecondTab,
  photograph,
  signIn,
  startDraft,
  typeOnLine,
} from "./steps";

test.describe.configure({ timeout: 240_000 });

test("a person signs in, adds an account, writes in two tabs, restores and sends", async ({ page, site, person }) => {
  const address = `${person.username}@home.example`;
  const recipient = `${unique("reader")}@elsewhere.example`;
  const both = "Hello all,\nLunch is on Friday at noon.\nBring a dish to share.";

  await test.step("the gateway refuses what is not in the app's manifest", async () => {
    const reply = await page.request.post(`${site.api}/graphql`, { data: { query: "{ __typename }" } });
    const { data, errors } = (await reply.json()) as { data?: unknown; errors?: unknown };
    expect(data).toBeUndefined();
    expect(errors).toMatchObject([{ extensions: { code: "FORBIDDEN" } }]);
  });

  await signIn(page, site.app, person);
  let loads = 0;
  page.on("load", () => loads++);

  await test.step("add an account from its address", async () => {
    await goTo(page, "Accounts");
    await page.getByRole("link", { name: "Add account" }).click();
    await field(page, "Mail address").fill(address);
    await button(page, "Continue").click();
    await expect(field(page.getByRole("group", { name: "IMAP" }), "Port")).toHaveValue("10993");
    await field(page, "Password").fill("secret");
    await button(page, "Check and add").click();
    await expect(page.getByRole("status", { name: "New notification" })).toContainText(/added/i);
    await expect(page.getByRole("region", { name: address }).getByRole("listitem")).toHaveText([
      "Mailbox (IMAP): Signed in",
      "Sending (SMTP): Signed in",
    ]);
    await photograph(page, "accounts");
  });

  await test.step("check it, and make it the default", async () => {
    const account = page.getByRole("region", { name: address });
    const checked = page.waitForResponse((reply) => /"CheckAccount"/.test(reply.request().postData() ?? ""));
    await button(account, "Check now").click();
    expect(await (await checked).json()).toEqual({ data: { identityCheck: { userErrors: [] } } });
    await button(account, "Make default").click();
    await expect(account.getByText("Default", { exact: true })).toBeVisible();
    await expect(page.getByText("Default", { exact: true })).toHaveCount(1);
  });

  await test.step("edit one draft in two tabs", async () => {
    await goTo(page, "Drafts");
    await startDraft(page, "Lunch", "Hello all,\nLunch is on Friday\nBring a dish");
    await field(page, "From").selectOption({ label: address });
    await addRecipient(page, recipient);
    await expectSaved(page);
    const second = await openSecondTab(page);

    // Held, so that both tabs save from the same revision and the gateway has to merge.
    const save = await holdNextSave(page, "request");
    await typeOnLine(page, 1, " at noon.");
    await save.held;
    await typeOnLine(second, 2, " to share.");
    await expectSaved(second);
    save.release();
    await expectText(page, both);
    await expectText(second, both);
    await expectSaved(page);
    await second.close();
  });

  await test.step("attach a file", async () => {
    const attach = async (name: string, buffer: Buffer) => {
      const chooser = page.waitForEvent("filechooser");
      await button(page, "Attach").click();
      await (await chooser).setFiles({ name, mimeType: "text/plain", buffer });
    };
    await attach("big.txt", Buffer.alloc(100_001));
    await button(alert(page, "big.txt"), "Leave it out").click();
    await attach("menu.txt", Buffer.from("Soup and bread"));
    const download = page.waitForEvent("download");
    await button(page, /^menu\.txt/).click();
    expect(await readFile(await (await download).path(), "utf8")).toBe("Soup and bread");
  });

  await test.step("restore a revision", async () => {
    await typeOnLine(page, 0, "");
    await page.keyboard.press("Shift+Home");
    await page.keyboard.insertText("Hello <b>team</b>,");
    await expectSaved(page);
    await button(page, "History").click();
    const history = page.getByRole("complementary", { name: "History" });
    await field(history, "Version").selectOption({ index: 1 });
    await expect(history.getByRole("deletion")).toHaveText("all");
    await expect(history.getByRole("insertion")).toHaveText("<b>team</b>");
    await field(history, "Version").selectOption({ index: 2 });
    await expect(history.getByRole("insertion")).toHaveText("menu.txt");
    await button(history, "Restore this version").click();
    await expectText(page, both);
    await button(history, "Close history").click();
    await expect(button(page, "History")).toBeFocused();
  });

  await test.step("send, undo, and send again", async () => {
    await button(page, "Send").click();
    await expect(button(page, "Undo")).toBeFocused();
    await expect(message(page)).toHaveAttribute("contenteditable", "false");
    await photograph(page, "undo");
    await button(page, "Undo").click();
    await expect(message(page)).toBeEditable();
    await expect(button(page, "Send")).toBeFocused();

    // Straight after the last key, so that sending has to save first.
    await typeOnLine(page, 2, "\nSee you there.");
    await button(page, "Send").click();
    await button(page, "Send now").click();
    await expect(page.getByRole("status").getByText("Sent", { exact: true })).toBeVisible();

    const mails = await mailsTo(recipient);
    expect(mails).toHaveLength(1);
    for (const part of [address, `${both}\nSee you there.`, "menu.txt"]) expect(mails[0]).toContain(part);
    await goTo(page, "Delivery status");
    await expect(page.getByRole("link", { name: "Lunch" })).toBeVisible();
  });

  await test.step("see a notification arrive that another tab caused", async () => {
    await goTo(page, "Notifications");
    await button(page, "Mark all read").click();
    await expect(button(page, "Mark all read")).toBeDisabled();

    const second = await page.context().newPage();
    await second.goto(`${site.app}/accounts`);
    second.once("dialog", (dialog) => void dialog.accept());
    await button(second, "Remove").click();
    await expect(page.getByRole("heading", { name: /removed/i })).toBeVisible();
    await expect(page.getByRole("link", { name: /Notifications\s*1\s*unread/ })).toBeVisible();
    await photograph(page, "notifications");
  });

  expect(loads, "reloads of the first tab").toBe(0);
  await button(page, "Sign out").click();
  await expect(button(page, "Sign in")).toBeVisible();
  await photograph(page, "welcome");
  await page.goto(`${site.app}/drafts`);
  await expect(page.locator("#kc-login")).toBeVisible();
});

test("servers that discovery does not find are typed in, and each reports for itself", async ({
  page,
  site,
  person,
}) => {
  const address = `${person.username}@unknown.example`;
  await signIn(page, site.app, person);
  await page.goto(`${site.app}/accounts/new`);
  await field(page, "Mail address").fill(address);
  await button(page, "Continue").click();
  await expect(page.getByText("No servers were found")).toBeVisible();

  const [imap, smtp] = [page.getByRole("group", { name: "IMAP" }), page.getByRole("group", { name: "SMTP" })];
  await field(imap, "Host").fill("localhost");
  await field(imap, "Port").fill("10993");
  await field(smtp, "Host").fill("localhost");
  await field(smtp, "Port").fill("10587");
  await smtp.getByRole("combobox").selectOption("TLS");
  await field(page, "Password").fill("secret");
  await button(page, "Check and add").click();
  await expect(imap).toContainText("Signed in");
  await expect(smtp).toContainText("Check the port and its security");
  await photograph(page, "servers");

  await smtp.getByRole("combobox").selectOption("STARTTLS");
  await button(page, "Check and add").click();
  await expect(page.getByRole("region", { name: address })).toBeVisible();
});

test.describe("with tokens that last ten seconds", () => {
  test.use({ tokenSeconds: 10 });

  test("they are renewed, and text outlives the end of the session", async ({ page, site, person }) => {
    const socket = page.waitForEvent("websocket", { timeout: 0 });
    await signIn(page, site.app, person);
    await startDraft(page, "Notes", "One");
    const first = await socket;
    await expect.poll(() => first.isClosed(), { message: "the first token has expired" }).toBe(true);

    const second = await openSecondTab(page);
    await typeOnLine(second, 0, ", two");
    await expectText(page, "One, two");
    await second.close();

    await admin("POST", `${person.path}/logout`);
    await expect(button(page, "Sign in again")).toBeVisible({ timeout: 40_000 });
    await typeOnLine(page, 0, ", three");
    await expect(alert(page, "Your text is kept")).toBeVisible();
    page.once("dialog", (dialog) => void dialog.accept());
    await button(page, "Sign in again").click();
    await fillKeycloakLogin(page, person);
    await expectText(page, "One, two, three");
    await goTo(page, "Drafts");
    await expect(page.getByRole("link", { name: "One, two, three" })).toBeVisible();
  });
});
