import { expect, type Page } from "@playwright/test";
import { test } from "./fixtures";
import { deliver, mail, mailsTo } from "./mail";
import { unique } from "./realm";
import * as steps from "./steps";
import { button, chips, field, goTo, lastAction, message, photograph, signIn, startDraft } from "./steps";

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

test("Undo stays when another mail is opened, and a refused recipient is marked, corrected and sent to alone", async ({
  page,
  site,
  person,
}) => {
  const [reached, corrected] = [`${unique("reached")}@elsewhere.example`, `${unique("fixed")}@elsewhere.example`];
  await signIn(page, site.app, person);
  await deliver(person.email, mail({ Subject: "Keys" }, "They are at the desk."));
  await startDraft(page, "Rota", "Here it is.");
  await steps.addRecipient(page, `${reached}, refuse@elsewhere.example`);

  await test.step("a file that is too large is refused in a person’s words", async () => {
    await steps.attach(page, "film.txt", "x".repeat(100_001));
    await expect(steps.alert(page, "film.txt is not attached")).toContainText("100 kB");
    await button(page, "Leave it out").click();
    await steps.attach(page, "rota.txt", "Monday");
  });

  await test.step("Undo stays", async () => {
    await button(page, "Send").click();
    await expect(page.getByRole("timer")).toHaveText(/^in (2 minutes|1 minute|[2-5]\d seconds)$/);
    await steps.row(page, "Keys").getByRole("link").click();
    await expect(steps.mailText(page)).toContainText("at the desk");
    await expect(lastAction(page)).toContainText("“Rota” is about to be sent.");
    await page.keyboard.press("z");
    await expect(message(page)).toBeEditable();
    await expect(lastAction(page)).toBeEmpty();
  });

  await test.step("the refusal shows on the mail and in the list", async () => {
    await button(page, "Send").click();
    await button(page, "Send now").click();
    const outcome = page.getByRole("status").filter({ hasText: "Sent, but not to everyone" });
    await expect(outcome).toContainText(/refuse@elsewhere\.example did not get it.*No such mailbox/);
    await goTo(page, "Delivery status");
    await page.getByRole("link", { name: /Rota 1 not reached/ }).click();
    await expect(outcome).toBeVisible();
    await steps.inspect(page, "refused");
  });

  await test.step("Send again", async () => {
    await button(page, "Send again").press("Enter");
    await expect(chips(page)).toHaveText(["refuse@elsewhere.example"]);
    await button(page, "Change refuse@elsewhere.example").press("Enter");
    await expect(field(page, "To")).toHaveValue("refuse@elsewhere.example");
    await sendTo(page, corrected);
    await expect.poll(() => mailsTo(corrected)).toEqual([expect.stringContaining("rota.txt")]);
    expect(await mailsTo(reached)).toHaveLength(1);
    await button(page, "Edit as new").click();
    await expect(message(page)).toBeEditable();
    await expect(button(page, "Remove rota.txt")).toBeVisible();
  });
});
