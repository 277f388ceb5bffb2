// The address book, on `postern dev`.

import { readFile } from "node:fs/promises";
import { expect, type Page } from "@playwright/test";
import { test } from "./fixtures";
import { hold, watch } from "./requests";
import { button, chips, field, inspect, lastAction, openVersion } from "./steps";

const rows = (page: Page) => page.getByRole("region", { name: "Contacts", exact: true }).getByRole("listitem");
const contact = (page: Page) => page.getByRole("region", { name: "Contact", exact: true });
const details = (page: Page) => contact(page).getByRole("listitem");
const card = (...lines: string[]) => ["BEGIN:VCARD", "VERSION:3.0", ...lines, "END:VCARD", ""].join("\r\n");

async function importFile(page: Page, text: string, encoding: BufferEncoding = "utf8"): Promise<void> {
  const file = { name: "all.vcf", mimeType: "text/vcard", buffer: Buffer.from(text, encoding) };
  await page.locator("input[type=file]").setInputFiles(file);
}

async function open(page: Page, name: string): Promise<void> {
  await rows(page).getByRole("link", { name }).click();
  await expect(contact(page).getByRole("heading")).toContainText(name);
}

test.beforeEach(async ({ page, devSite }) => {
  await page.goto(`${devSite.app}/contacts`);
  await expect(rows(page)).toHaveText([/No contacts yet/], { timeout: 60_000 });
});

test("260 contacts are listed from A to Z once, searched as people type, and exported", async ({ page }) => {
  const names = Array.from({ length: 257 }, (_, n) => `Guest ${String(n).padStart(3, "0")}`);
  const guests = names.map((_, n) => card(`FN:${names[(n * 100) % 257] ?? ""}`));
  const others = [
    card("FN:Jörg Müller", "EMAIL;TYPE=work:joerg@c.example"),
    card("FN:Carol Smith", "TEL:+1 555-0199"),
    card("FN:Änne Roe", `NOTE:${"Long. ".repeat(165_000)}`),
  ];

  await test.step("a large file in Windows-1252 is read whole", async () => {
    await importFile(page, [...guests, ...others, card("FN:Torn", "no colon")].join(""), "latin1");
    await expect(lastAction(page)).toContainText("260 contacts added, 0 updated, 0 unchanged. Torn (line 1,044): ");
  });

  await test.step("sorted across pages", async () => {
    await expect(async () => {
      await rows(page).last().scrollIntoViewIfNeeded({ timeout: 1000 });
      expect(await rows(page).count()).toBe(260);
    }).toPass();
    expect(await rows(page).locator("strong").allTextContents()).toEqual([
      "Änne Roe",
      "Carol Smith",
      ...names,
      "Jörg Müller",
    ]);
  });

  await test.step("a change and a deletion load no page again", async () => {
    const loads = watch(page, "ListContacts");
    await open(page, "Guest 256");
    await button(page, "Edit").click();
    await field(page, "Phone 1").fill("555 0256");
    await button(page, "Save").click();
    await expect(rows(page).filter({ hasText: "Guest 256" })).toContainText("555 0256");
    await button(page, "Delete").click();
    await expect(lastAction(page)).toContainText("Guest 256 was deleted.");
    await expect(rows(page)).toHaveCount(259);
    expect(loads).toEqual([]);
    await button(page, "Undo").click();
    await expect(rows(page)).toHaveCount(260);
  });

  for (const [search, found] of [
    ["muller", /Jörg Müller/],
    ["smith carol", /Carol Smith/],
    ["work", /Nothing matches/],
    ["5550199", /Carol Smith/],
  ] as const) {
    await field(page, "Search").fill(search);
    await expect(rows(page)).toHaveText([found]);
  }

  const download = page.waitForEvent("download");
  await button(page, "Export all as a vCard file").click();
  expect((await readFile(await (await download).path(), "utf8")).match(/^BEGIN:VCARD/gm)).toHaveLength(260);
});

test("a contact shows all of its fields, and is changed, restored, deleted and suggested", async ({ page }) => {
  const library = (phone: string) =>
    card("UID:1", "FN:Bücherei", "EMAIL;TYPE=work:loans@library.example", `TEL:${phone}`, "X-SHELF:Poetry");
  const desk = card("UID:2", "FN:Workshop <i>desk</i>", "ADR;TYPE=home:;;1 Mill Lane;Leeds;;LS1;", "BDAY:1990-05-17");

  await test.step("an import says how many were added, updated and unchanged", async () => {
    await importFile(page, library("+1 555 0000") + desk);
    await expect(lastAction(page)).toContainText("2 contacts added");
    await importFile(page, library("+1 555 0100") + desk);
    await expect(lastAction(page)).toHaveText("0 contacts added, 1 updated, 1 unchanged.");
  });

  await test.step("one with only a postal address and a birthday", async () => {
    await open(page, "Workshop <i>desk</i>");
    await expect(details(page)).toHaveText([/Postal address · Home 1 Mill Lane\sLS1 Leeds/, "Birthday May 17, 1990"]);
  });

  await test.step("a new one, with the keyboard", async () => {
    await page.getByRole("link", { name: "New", exact: true }).press("Enter");
    await expect(field(page, "Name")).toBeFocused();
    await page.keyboard.press("Enter");
    await expect(page.getByRole("alert")).toContainText("Enter a name");
    await field(page, "Organisation").fill("Caterer");
    await field(page, "Mail address 1").fill("old@caterer.example");
    await button(page, "Add a postal address").press("Enter");
    await page.keyboard.type("2 High Street");
    await inspect(page, "contact-form");
    await field(page, "Street").press("Enter");
    await expect(rows(page)).toHaveText([/Bücherei/, /Caterer/, /Workshop/]);
  });

  await test.step("two tabs' changes are both kept", async () => {
    await button(page, "Edit").click();
    const other = await page.context().newPage();
    await other.goto(page.url());
    await button(other, "Edit").click();
    await field(other, "Mail address 1").fill("orders@caterer.example");
    await button(other, "Save").click();
    await expect(button(other, "Save")).toBeHidden();
    await other.close();
    await button(page, "Add a mail address").click();
    await page.keyboard.type("bills@caterer.example");
    await field(page, "Label: Mail address 2").selectOption("Work");
    await button(page, "Save").click();
    await expect(details(page)).toHaveText([/Work bills@/, /orders@/, /2 High Street/, /Caterer/]);
  });

  await test.step("a change keeps the label and what the form does not show, and can be taken back", async () => {
    await open(page, "Bücherei");
    await button(page, "Edit").click();
    await field(page, "Mail address 1").fill("returns@library.example");
    await button(page, "Save").click();
    await expect(details(page)).toHaveText([/Work returns@/, /555 0100/, "shelf Poetry"]);
    await button(page, "History").click();
    await expect(page.getByRole("deletion")).toHaveText("loans@library.example (Work)");
    await inspect(page, "contacts");
    await openVersion(page, 1);
    await button(page, "Restore this version").click();
    await expect(contact(page)).toContainText("loans@library.example");
  });

  await test.step("a deletion shows at once, and is put back if it fails", async () => {
    const release = await hold(page, "DeleteContact");
    await button(page, "Delete").click();
    await expect(rows(page)).toHaveCount(2);
    release("lost");
    await expect(lastAction(page)).toContainText("Bücherei was not deleted. The server cannot be reached.");
    await expect(rows(page)).toHaveCount(3);
    await page.unrouteAll();
  });

  await test.step("two that are deleted in a row both come back", async () => {
    for (const name of ["Bücherei", "Caterer"]) {
      await open(page, name);
      await button(page, "Delete").click();
      await expect(lastAction(page)).toContainText(`${name} was deleted.`);
    }
    await page.getByRole("link", { name: "Deleted contacts" }).click();
    const deleted = page.getByRole("region", { name: "Deleted contacts" }).getByRole("listitem");
    await expect(deleted).toHaveText([/Caterer/, /Bücherei/]);
    await inspect(page, "deleted-contacts");
    await button(page, "Undo").click();
    await button(page, "Restore Bücherei").press("Enter");
    await expect(deleted).toHaveText(["No deleted contacts."]);
    await expect(rows(page)).toHaveCount(3);
  });

  await test.step("writing to one, and suggesting another", async () => {
    await open(page, "Bücherei");
    await button(page, "Write").click();
    await field(page, "To").pressSequentially("ord");
    await expect(page.getByRole("listbox").getByRole("option")).toHaveText(["Caterer orders@caterer.example"]);
    await inspect(page, "suggestions");
    await page.keyboard.press("Enter");
    await expect(chips(page)).toHaveText(["Büchereiloans@library.example", "Catererorders@caterer.example"]);
    await page.keyboard.press("Backspace");
    await expect(field(page, "To")).toHaveValue("Caterer <orders@caterer.example>");
    await expect(chips(page)).toHaveCount(1);
  });
});

test("saving the form keeps a name's lists and parameters, and an address that is only a label", async ({ page }) => {
  const lines = [
    "FN;LANGUAGE=es:Ada Roe",
    'N;SORT-AS="Roe,Ada":Roe;Ada,Eve;;;PhD,MBA;Vega;II',
    'ADR;LABEL="1 Mill Lane^nLeeds":;;;;;;',
  ];
  await importFile(page, card(...lines).replace("3.0", "4.0"));
  await open(page, "Ada Roe");
  await expect(details(page)).toHaveText([/1 Mill Lane\sLeeds/, /Ada Eve Roe Vega II PhD MBA/]);
  await button(page, "Edit").click();
  await field(page, "First name").fill("Ada, May");
  await field(page, "Label: Postal address 1").selectOption("home");
  await button(page, "Save").click();
  await expect(details(page)).toHaveText([/Home 1 Mill Lane\sLeeds/, /Ada May Roe/]);

  const download = page.waitForEvent("download");
  await button(page, "Export all as a vCard file").click();
  const exported = await readFile(await (await download).path(), "utf8");
  expect(exported).toContain("FN;LANGUAGE=es:Ada Roe");
  expect(exported).toMatch(/^N;SORT-AS=.*:Roe;Ada,May;;;PhD,MBA;Vega;II\r$/m);
  expect(exported).toMatch(/^ADR;.*LABEL="?1 Mill Lane/m);
});
