// The search box of mail, on `postern dev`.

import { expect } from "@playwright/test";
import { test } from "./fixtures";
import { drop, mail } from "./mail";
import { apiOf } from "./requests";
import { audit, button, field, goTo, inspect, photograph, row } from "./steps";

test.use({ quietConsole: true, timezoneId: "Pacific/Auckland" });

test("a search is completed as it is typed, or written by a form, and goes by the person's days", async ({
  page,
  devSite,
}) => {
  const api = await apiOf(devSite);
  await api("mutation ($appSettings: JSON) { preferencesUpdate(input: { appSettings: $appSettings }) { user { id } } }", {
    appSettings: { labels: { $Label1: { name: "Alte Bücher", color: "#2f6fed" } } },
  });
  await api('mutation ($vcards: String!) { contactsImport(vcards: $vcards) { created } }', {
    vcards: "BEGIN:VCARD\r\nVERSION:4.0\r\nFN:Quentin Quay\r\nEMAIL:qq@harbour.example\r\nEND:VCARD\r\n",
  });
  const rent = (Subject: string) => mail({ From: "qq@harbour.example", Subject }, "The rent for the mooring.");
  // In Auckland, these are 28 February and 1 March.
  await drop(devSite.dataDir, "alice", rent("Berth one"), new Date("2020-02-28T10:00Z"));
  await drop(devSite.dataDir, "alice", rent("Berth two"), new Date("2020-02-29T12:00Z"));
  await page.goto(devSite.app);
  const box = field(page, "Search");
  const options = page.getByRole("listbox", { name: "Completions" }).getByRole("option");

  await test.step("operators and people, by keyboard", async () => {
    await expect(box).toBeVisible();
    await page.keyboard.press("/");
    await expect(options.first()).toHaveText("from: From");
    await audit(page, "search-completions");
    await page.keyboard.type("fr");
    await page.keyboard.press("ArrowDown");
    await page.keyboard.press("Enter");
    await page.keyboard.type("quen");
    await expect(options).toHaveText([/Quentin Quay/]);
    await page.keyboard.press("ArrowDown");
    await page.keyboard.press("Tab");
    await expect(box).toHaveValue("from:qq@harbour.example ");
    await page.keyboard.press("Enter");
    await expect(row(page, "")).toHaveText([/Berth two/, /Berth one/]);
  });

  await test.step("the form starts from the text", async () => {
    await button(page, "Search options").click();
    const form = page.getByRole("form", { name: "Search options" });
    await expect(field(form, "From")).toHaveValue("qq@harbour.example");
    await field(form, "Has the words").fill("mooring rent");
    await field(form, "Without the words").fill('"paid twice"');
    await field(form, "On or after").fill("2020-03-01");
    await inspect(page, "search-form");
    await button(form, "Find").click();
    await expect(box).toHaveValue('from:qq@harbour.example after:2020-03-01 -"paid twice" mooring rent');
    await expect(row(page, "")).toHaveText([/Berth two/]);
  });

  await test.step("the form closes when the person goes to another list", async () => {
    await button(page, "Search options").click();
    const form = page.getByRole("form", { name: "Search options" });
    await form.getByText("Subject").click();
    await expect(field(form, "Subject")).toBeFocused();
    await goTo(page, "All inboxes");
    await expect(form).toBeHidden();
    await expect(box).toHaveValue("");
  });

  await test.step("labels, and folders other than the open one", async () => {
    await box.fill("-label:buch");
    await options.click();
    await expect(box).toHaveValue('-label:"Alte Bücher" ');
    await box.press("Enter");
    await goTo(page, "Sent");
    await expect(box).toHaveValue("");
    await box.fill("berth in:inb");
    await options.click();
    await expect(box).toHaveValue("berth in:inbox ");
    await expect(row(page, "")).toHaveText([/Berth two/, /Berth one/]);
  });
});

test("the people of the loaded mail are offered after the contacts, each once", async ({ page, devSite }) => {
  const api = await apiOf(devSite);
  await api("mutation ($vcards: String!) { contactsImport(vcards: $vcards) { created } }", {
    vcards: "BEGIN:VCARD\r\nVERSION:4.0\r\nFN:Zoe Mülheim\r\nEMAIL:zoe@harbour.example\r\nEND:VCARD\r\n",
  });
  const senders = ["Zoe Mülheim <Zoe@harbour.example>", "Jan Müller <jm@harbour.example>", "Müller <JM@harbour.example>"];
  for (const [n, From] of senders.entries()) {
    await drop(devSite.dataDir, "alice", mail({ From, Subject: `Berth ${n}` }, "Text"), new Date(Date.now() - n * 60_000));
  }
  await page.goto(devSite.app);
  await expect(row(page, "Berth")).toHaveCount(3);
  const box = field(page, "Search");
  const options = page.getByRole("listbox", { name: "Completions" }).getByRole("option");

  await box.fill("from:mül");
  await expect(options).toHaveText([/^from:zoe@.* Zoe Mülheim/, /^from:jm@.* Jan Müller/]);
  await photograph(page, "loaded-people");
  for (const operator of ["to", "cc"]) {
    await box.fill(`${operator}:mull`);
    await expect(page).toHaveURL(new RegExp(`search=${operator}`));
    await expect(row(page, "Berth")).toHaveCount(0);
    await expect(options).toHaveText([`${operator}:jm@harbour.example Jan Müller <jm@harbour.example>`]);
  }
});

test("an unfinished text goes when the person changes folder", async ({ page, devSite }) => {
  await page.goto(devSite.app);
  const box = field(page, "Search");
  await box.fill("from:");
  await page.getByRole("link", { name: /^Inbox/ }).first().click();
  await expect(page).toHaveURL(/folder=/);
  await expect(box).toHaveValue("");
});
