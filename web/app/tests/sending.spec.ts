import { expect, type Page } from "@playwright/test";
import { test } from "./fixtures";
import { mailsTo } from "./mail";
import { unique } from "./realm";
import { button, field, message, photograph, signIn, startDraft } from "./steps";

async function sendTo(page: Page, recipient: string): Promise<void> {
  // Without Enter: leaving the field makes the chip.
  await field(page, "To").fill(recipient);
  await button(page, "Send").click();
  await button(page, "Send now").click();
}

test("a send that fails says why, and one whose answer is lost is not repeated unasked", async ({
  page,
  site,
  person,
}) => {
  const progress = page.getByRole("region", { name: "Draft", exact: true }).getByRole("status");
  await signIn(page, site.app, person);
  await startDraft(page, "Minutes", "Here they are.");
  await page
    .locator("footer input[type=file]")
    .setInputFiles({ name: "wrong.txt", mimeType: "text/plain", buffer: Buffer.from("No") });
  await expect(button(page, "Remove wrong.txt")).toBeVisible();

  await sendTo(page, "refuse@elsewhere.example");
  await expect(progress.filter({ hasText: "Not sent." })).toContainText("No such mailbox");
  await photograph(page, "failed");
  await button(page, "Remove wrong.txt").click();
  await expect(button(page, "Remove wrong.txt")).toBeHidden();

  await button(page, "Remove refuse@elsewhere.example").click();
  const recipient = `${unique("unanswered")}@elsewhere.example`;
  await sendTo(page, recipient);
  await expect(progress.filter({ hasText: "may or may not have arrived" })).toBeVisible();
  await photograph(page, "unconfirmed");

  await page.setViewportSize({ width: 375, height: 740 });
  const toast = await page.locator(".toast").filter({ hasText: "may not have been sent" }).boundingBox();
  const banner = await page.locator(".progress").boundingBox();
  expect(toast && banner && toast.y + toast.height < banner.y, "the toast is clear of the banner").toBe(true);
  await button(page, "Edit again").click();
  await expect(message(page)).toBeEditable();

  const mails = await mailsTo(recipient);
  expect(mails).toHaveLength(1);
  expect(mails[0]).not.toContain("wrong.txt");
});
