// The composer on `postern dev`, with no service.

import { expect } from "@playwright/test";
import { connect } from "../../testing/api";
import { test } from "./fixtures";
import { setUndoSeconds } from "./requests";
import * as steps from "./steps";
import {
  button,
  chips,
  expectSaved,
  expectText,
  field,
  goTo,
  inspect,
  mailText,
  message,
  paste,
  row,
} from "./steps";

test.describe.configure({ timeout: 240_000 });
test.use({ quietConsole: true, plantsHandlers: true });

test.beforeEach(async ({ page, devSite }) => {
  await setUndoSeconds(devSite, 90);
  await page.goto(devSite.app);
  await expect(row(page, "Invoice 1042")).toBeVisible({ timeout: 60_000 });
});

test("a mail is formatted, signed and sent, and others are forwarded", async ({ page, devSite }) => {
  await test.step("set signatures and an alias", async () => {
    await goTo(page, "Accounts");
    const own = page.getByRole("region", { name: "alice@example.org" });
    await button(own, "Signature").click();
    await field(own, "Signature").fill("Alice <home>");
    await button(own, "Save").click();
    await expect(button(own, "Save")).toBeHidden();
    await button(page, "Signature and aliases").click();
    await button(page, "Add an alias").click();
    const alias = page.getByRole("group", { name: "Alias 1" });
    await field(alias, "Address").fill("sales@work.example");
    await field(alias, "Signature").fill("Sales\nOpen nine to five");
    await inspect(page, "accounts");
    await button(page, "Save").click();
    await expect(alias).toBeHidden();
  });

  await test.step("the signature follows the sender", async () => {
    await goTo(page, "All inboxes");
    await page.keyboard.press("c");
    await expect(field(page, "To")).toBeFocused();
    await expectText(page, "\n\n-- \nAlice <home>");
    await steps.addRecipient(page, "Alice Example <alice@example.org>");
    await field(page, "Subject").fill("Spring workshop");
    await steps.typeOnLine(page, 0, "Doors open at ");
    await button(page, "Bold").click();
    await page.keyboard.type("nine");
    await expect(button(page, "Bold")).toHaveAttribute("aria-pressed", "true");
    await field(page, "From").selectOption({ label: "sales@work.example" });
    await expectText(page, "Doors open at nine\n\n-- \nSales\nOpen nine to five");
    await field(page, "From").selectOption({ label: "alice@example.org" });
    await expectText(page, "Doors open at nine\n\n-- \nAlice <home>");
  });

  await test.step("a picture that was deleted from the text does not go out", async () => {
    await steps.typeOnLine(page, 1, "");
    await paste(message(page), "picture");
    await expect(message(page).getByRole("img")).toBeVisible();
    await page
      .locator("footer input[type=file]")
      .setInputFiles({ name: "programme.pdf", mimeType: "application/pdf", buffer: Buffer.alloc(84_000) });
    await expect(button(page, "Remove programme.pdf")).toBeVisible();
    await expectSaved(page);
    await inspect(page, "composer");
    await message(page).focus();
    await page.keyboard.press("Backspace");
    await expect(message(page).getByRole("img")).toBeHidden();
    await button(page, "Send").click();
    await button(page, "Send now").click();

    await row(page, "Spring workshop").getByRole("link").click();
    await expect(mailText(page)).toContainText("Alice <home>");
    await expect(mailText(page).locator("b")).toHaveText("nine");
    await expect(field(page, "Attachments").last().getByRole("listitem")).toHaveText([/programme\.pdf/]);
  });

  await test.step("forward with files and pictures, and reply to all", async () => {
    await row(page, "Invoice").getByRole("link").click();
    await button(page, "Forward").click();
    await expect(field(page, "Subject")).toHaveValue("Fwd: Invoice 1042");
    await expect(button(page, "Remove invoice-1042.pdf")).toBeVisible();
    await row(page, "What to plant").getByRole("link").click();
    await button(page, "Forward").click();
    await expect(message(page).locator("img").first()).not.toHaveJSProperty("naturalWidth", 0);
    await steps.photograph(page, "forward");
    await row(page, "Planning").getByRole("link").click();
    await button(page, "Reply all").click();
    await expect(chips(page, "Cc")).toHaveText([/support@studio\.example/]);
    await expectText(page, /^\n\n-- \nAlice <home>\n\nOn .* wrote:\nTen it is/);
  });

  await test.step("a deleted draft is restored from their list", async () => {
    await button(page, "Delete").click();
    await expect(button(page, "Bring it back")).toBeVisible();
    await goTo(page, "Drafts");
    await page.getByRole("link", { name: "Deleted drafts" }).click();
    const deleted = page.getByRole("main").getByRole("listitem");
    await expect(deleted).toContainText(["Re: Planning the launch"]);
    await inspect(page, "deleted-drafts");
    await button(deleted.first(), "Restore").click();
    await expect(field(page, "Subject")).toHaveValue("Re: Planning the launch");
    await button(page, "History").click();
    await expect(button(page, /Deleted$/)).toBeVisible();
    await inspect(page, "history");
  });

  await test.step("HTML that another program put in a draft can neither run nor cover the app", async () => {
    const { token } = (await (await fetch(`${devSite.api}/dev/token`)).json()) as { token: string };
    const id = "00000000-0000-4000-8000-000000000001";
    const body = `<style>nav { display: none }</style><img src="/icon.svg" onload="document.title='ran'"><script>document.title='ran'</script>
      <div class="toasts" style="position: fixed; inset: 0; z-index: 9"><a href="javascript:alert(1)">Cover</a></div>`;
    await connect(devSite.api, token)(
      "mutation ($id: ID!, $body: String) { draftUpdate(id: $id, baseRevision: 1, input: { body: $body, bodyIsPlain: false }) { userErrors { message } } }",
      { id, body },
    );
    await page.getByRole("link", { name: "Lunch on Friday" }).click();
    await expect(message(page)).toContainText("Cover");
    expect(await message(page).innerHTML()).not.toMatch(/script|onload|<style|class=/);
    await goTo(page, "Notifications");
    await expect(page.getByRole("heading", { name: /Welcome/ })).toBeVisible();
    await inspect(page, "notifications");
  });
});
