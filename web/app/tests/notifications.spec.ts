import { expect } from "@playwright/test";
import { test } from "./fixtures";
import { hold } from "./requests";
import { addRecipient, button, field, goTo, lastAction, signIn, startDraft } from "./steps";

test("a notification leads to the mail that was not sent, and is marked as read at once", async ({
  page,
  site,
  person,
}) => {
  await signIn(page, site.app, person);
  await startDraft(page, "Minutes", "Here they are.");
  const id = /[\da-f-]{36}/.exec(page.url())?.[0] ?? "none";
  await addRecipient(page, "refuse@elsewhere.example");
  await button(page, "Send").click();
  await button(page, "Send now").click();
  const toast = page.getByRole("status", { name: "New notification" });
  await expect(toast.getByRole("link")).toHaveAttribute("href", `/drafts/${id}`);
  await button(toast, "Dismiss").click();

  await goTo(page, "Notifications");
  const count = page.getByRole("link", { name: /^Notifications/ }).locator(".count");
  await expect(button(page, /^Mark as read/).first()).toBeVisible();
  const release = await hold(page, "MarkRead");
  await button(page, "Mark all read").click();
  await expect(count).toBeHidden();
  await expect(button(page, /^Mark as read/)).toHaveCount(0);
  release("lost");
  await expect(lastAction(page)).toContainText("The server cannot be reached.");
  await expect(count).toBeVisible();

  await page.getByRole("link", { name: "Open the mail" }).click();
  await expect(field(page, "Subject")).toHaveValue("Minutes");
});
