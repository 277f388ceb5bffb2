import { expect } from "@playwright/test";
import { test } from "./fixtures";
import { deliver, mail } from "./mail";
import { startProvider } from "./provider";
import { admin } from "./realm";
import { hold } from "./requests";
import { alert, button, field, goTo, lastAction, row, signIn } from "./steps";

test("an account outlives an outage, a changed password and a move to another host", async ({ page, site, person }) => {
  const address = `${person.username}@unknown.example`;
  const [provider, newHost] = [await startProvider(address, "first"), await startProvider(address, "second")];
  const account = page.getByRole("region", { name: address });
  const imap = page.getByRole("group", { name: "IMAP" });
  async function expectStatus(text: string) {
    await expect(async () => {
      await page.clock.fastForward(15_000);
      await expect(account.getByRole("listitem")).toContainText(text, { timeout: 500 });
    }).toPass({ timeout: 60_000 });
  }

  try {
    await deliver(address, mail({ Subject: "Before the move" }, "Hello"));
    await page.clock.install();

    await test.step("Back after signing in shows the mail", async () => {
      await signIn(page, site.app, person);
      await page.goBack();
      await expect(page).toHaveURL(`${site.app}/mail`);
      await expect(page.getByRole("navigation", { name: "Main" })).toBeVisible();
    });

    await test.step("a person who leaves during a slow check is told of its end, and stays where they are", async () => {
      await goTo(page, "Accounts");
      await page.getByRole("link", { name: "Add account" }).click();
      await field(page, "Mail address").fill(address);
      await button(page, "Continue").click();
      await field(imap, "Host").fill("127.0.0.1");
      await field(imap, "Port").fill(String(provider.port));
      await field(imap, "Security").selectOption("None");
      await field(page, "Password").fill("first");
      const release = await hold(page, "CreateAccount");
      await button(page, "Check and add").click();
      await goTo(page, "Preferences");
      release();
      await expect(lastAction(page)).toContainText(`${address} was added.`);
      await expect(page).toHaveURL(`${site.app}/preferences`);
    });

    await test.step("a refused alias is named by its field", async () => {
      await goTo(page, "Accounts");
      await button(account, "Signature and aliases").click();
      await field(account, "Signature").fill("Kind regards");
      await button(account, "Add an alias").click();
      await button(account, "Add an alias").click();
      const second = field(account, "Address").last();
      await second.fill("no address");
      await button(account, "Save").click();
      await expect(account.getByRole("alert")).toHaveText(/^Address: /);
      await expect(second).toBeFocused();
      await second.fill("");
      await second.press("Enter");
      await expect(button(account, "Signature and aliases")).toBeFocused();
    });

    await test.step("its status follows the server by itself", async () => {
      await expectStatus("Signed in");
      provider.change({ isUp: false });
      await expectStatus("The server cannot be reached");
      provider.change({ isUp: true });
      await expectStatus("Signed in");
      provider.change({ password: "second" });
      await expectStatus("The username or password was refused");
      await expect(account.getByText("secs")).toBeHidden();
    });

    await test.step("the warning leads to a form for the new password", async () => {
      await goTo(page, "All inboxes");
      await alert(page, address).getByRole("link", { name: "Enter the password" }).click();
      await expect(field(page, "Password")).toBeFocused();
      await page.keyboard.type("second");
      await page.keyboard.press("Enter");
      await expect(account.getByRole("listitem")).toHaveText("Mailbox (IMAP): Signed in");
    });

    await test.step("another host needs the password again, and the account keeps its settings", async () => {
      provider.close();
      await account.getByRole("link", { name: "Password and servers" }).click();
      await field(imap, "Port").fill(String(newHost.port));
      await button(page, "Check and save").click();
      await expect(alert(page, "Enter the password again")).toBeVisible();
      await field(page, "Password").fill("second");
      await button(page, "Check and save").click();
      await button(account, "Signature and aliases").click();
      await expect(field(account, "Signature")).toHaveText("Kind regards");
    });

    await test.step("it files sent mail where it is told, and can be switched off and on", async () => {
      await button(account, "Sent mail").click();
      await field(account, "Keep a copy").selectOption("Always");
      await field(account, "Folder").selectOption("INBOX");
      await button(account, "Save").click();
      await button(account, "Switch off").click();
      await expect(account.getByText("Switched off")).toBeVisible();
      await button(account, "Switch on").click();
      await button(account, "Sent mail").click();
      await expect(field(account, "Keep a copy")).toHaveValue("ALWAYS");
      await expect(field(account, "Folder")).toHaveValue('["INBOX"]');
      await goTo(page, "All inboxes");
      await expect(row(page, "Before the move")).toBeVisible();
    });
  } finally {
    provider.close();
    newHost.close();
  }
});

test("someone without a mailbox is told why", async ({ page, site, person }) => {
  await admin("PUT", person.path, { emailVerified: false });
  await signIn(page, site.app, person);
  await expect(page.getByText(`${person.email}: Your address is not verified`)).toBeVisible();
  await goTo(page, "Accounts");
  await expect(page.getByRole("region", { name: person.email })).toContainText("Your address is not verified");
});
