// The main flows, with no pointer. On `postern dev`, with no service.

import { expect } from "@playwright/test";
import { test } from "./fixtures";
import { missedByTab, pointerOnly, reach } from "./keyboard";
import { setUndoSeconds } from "./requests";
import { button, expectSaved, field, lastAction, list, message, reader, row } from "./steps";

test("a person files, answers and filters mail, and adds a contact, by keyboard alone", async ({ page, devSite }) => {
  const { keyboard } = page;
  const link = (name: string) => page.getByRole("navigation").getByRole("link", { name }).first();
  await setUndoSeconds(devSite, 90);
  await page.goto(devSite.app);

  await test.step("a new folder, and a mail moved there and back", async () => {
    page.once("dialog", (dialog) => void dialog.accept("Bills"));
    await reach(button(page.getByRole("group", { name: "alice@example.org" }), "New folder"), "Enter");
    await expect(link("Bills")).toBeVisible();
    await reach(row(page, "Invoice").getByRole("checkbox"), "Space");
    await keyboard.press("v");
    await reach(button(page, /^Bills/), "Enter");
    await expect(row(page, "Invoice")).toBeHidden();
    await keyboard.press("z");
    await expect(lastAction(page)).toContainText("Undone");
    await expect(list(page).locator("[inert]")).toHaveCount(0);
  });

  await test.step("a reply with a bold word and a file is sent, and taken back", async () => {
    await reach(row(page, "Invoice").getByRole("link"), "Enter");
    await expect(button(reader(page), "Reply")).toBeVisible();
    await keyboard.press("r");
    await expect(message(page)).toBeFocused();
    await keyboard.type("Paid");
    await keyboard.press("Shift+Home");
    await reach(button(page, "Bold"), "Enter", "Shift+Tab");
    await expect(message(page).locator("b")).toHaveText("Paid");
    const chooser = page.waitForEvent("filechooser");
    await reach(button(page, "Attach"), "Enter");
    await (await chooser).setFiles({ name: "receipt.txt", mimeType: "text/plain", buffer: Buffer.from("12") });
    await expect(button(page, "Remove receipt.txt")).toBeVisible();
    await expectSaved(page);
    await reach(button(page, "Send"), "Enter", "Shift+Tab");
    await expect(button(page, /^Undo/)).toBeFocused();
    await keyboard.press("Enter");
    await expect(button(page, "Send")).toBeFocused();
    await reach(button(page, "Delete"), "Enter", "Shift+Tab");
    await expect(button(page, "Bring it back")).toBeFocused();
    await reach(page.getByRole("link", { name: "Back to the list" }), "Enter");
  });

  await test.step("a rule, and an out-of-office reply", async () => {
    await reach(button(reader(page).getByRole("article").last(), "More"), "Enter");
    await reach(button(page, "Filter mail like this"), "Enter");
    await expect(field(page, "Name")).toBeFocused();
    await reach(field(page, "Move to"), "B");
    await reach(button(page, "Save rule"), "Enter");
    await expect(page.getByRole("listitem").filter({ hasText: "Move to Bills" }).locator(":focus")).toBeVisible();
    await reach(field(page, "Reply"), undefined, "Shift+Tab");
    await keyboard.type("Away");
    await reach(button(page, "Save and switch on"), "Enter");
    await expect(page.getByText("It is answering now.")).toBeVisible();
  });

  await test.step("a contact is added and deleted", async () => {
    await reach(link("Contacts"), "Enter", "Shift+Tab");
    await reach(page.getByRole("main").getByRole("link", { name: "New", exact: true }), "Enter");
    await reach(field(page, "First name"));
    await keyboard.type("Kim\n");
    await reach(button(page, "Delete"), "Enter");
    await expect(lastAction(page)).toContainText("Kim was deleted.");
  });

  await test.step("the checks of the other screens do see a control that the keyboard misses", async () => {
    await link("Contacts").evaluate((one) => one.removeAttribute("href"));
    await link("Drafts").evaluate((one) => (one.style.visibility = "hidden"));
    expect(await pointerOnly(page)).toEqual([expect.stringContaining("only for a pointer: <a")]);
    expect(await missedByTab(page)).toEqual([expect.stringContaining('href="/drafts"')]);
  });
});
