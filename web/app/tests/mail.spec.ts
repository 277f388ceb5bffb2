// Reading and answering mail, through real Keycloak and real Dovecot.

import { expect, type Page } from "@playwright/test";
import { cableTo } from "../../testing/cable";
import { test } from "./fixtures";
import { deliver, mail, mailsTo } from "./mail";
import { unique } from "./realm";
import { operationOf } from "./requests";
import * as steps from "./steps";
import {
  alert,
  button,
  chips,
  expectSaved,
  expectText,
  field,
  lastAction,
  list,
  mailText,
  message,
  reader,
  row,
} from "./steps";

test.describe.configure({ timeout: 240_000 });
test.use({ quietConsole: true });

async function addAccount(page: Page, app: string, address: string, imapPort: number): Promise<void> {
  await page.goto(`${app}/accounts/new`);
  await field(page, "Mail address").fill(address);
  await button(page, "Continue").click();
  for (const [name, port, security] of [
    ["IMAP", imapPort, "TLS"],
    ["SMTP", 10587, "STARTTLS"],
  ] as const) {
    const server = page.getByRole("group", { name });
    await field(server, "Host").fill("localhost");
    await field(server, "Port").fill(String(port));
    await server.getByRole("combobox").selectOption(security);
  }
  await field(page, "Password").fill("secret");
  await button(page, "Check and add").click();
  await expect(page.getByRole("region", { name: address })).toBeVisible();
}

test("a mail arrives, is read, and is answered with a picture from two tabs that edit one paragraph", async ({
  page,
  site,
  person,
}) => {
  const sender = `${unique("desk")}@elsewhere.example`;
  await steps.signIn(page, site.app, person);
  await expect(list(page).getByText("No mail here.")).toBeVisible();
  await steps.photograph(page, "empty");

  await test.step("it appears by itself, and reading it marks it", async () => {
    await deliver(
      person.email,
      mail({ From: `Front desk <${sender}>`, To: person.email, Subject: "Room <b>12</b>" }, "Which room suits you?"),
    );
    await expect(row(page, "Room <b>12</b>")).toContainText("Unread");
    await expect(page.getByRole("link", { name: "All inboxes 1 unread" })).toBeVisible();
    await page.keyboard.press("j");
    await expect(mailText(page)).toHaveText("Which room suits you?");
    await expect(page.getByRole("link", { name: "All inboxes", exact: true })).toBeVisible();
  });

  const paragraph = "Thanks. The corner room suits me. Here is a plan:";
  await test.step("two tabs write one paragraph", async () => {
    await page.keyboard.press("r");
    await expect(message(page)).toBeFocused();
    await expect(chips(page)).toHaveText([`Front desk${sender}`]);
    await expect(message(page).locator("blockquote")).toHaveText("Which room suits you?");
    await page.keyboard.type("The corner room suits me.");
    await expectSaved(page);
    const second = await steps.openSecondTab(page);

    // Held, so that both tabs save from the same revision and the gateway has to merge.
    const save = await steps.holdNextSave(page, "request");
    await page.keyboard.press("Home");
    await page.keyboard.type("Thanks. ");
    await save.held;
    await steps.typeOnLine(second, 0, " Here is a plan:");
    await steps.paste(message(second), "picture");
    await expect(message(second).getByRole("img")).toBeVisible();
    await expectSaved(second);
    save.release();

    for (const tab of [page, second]) {
      await expectText(tab, new RegExp(`^${paragraph}\n`));
      await expect(message(tab).getByRole("img")).toHaveJSProperty("naturalWidth", 120);
      await expectSaved(tab);
    }
    await second.close();
  });

  await test.step("the answer goes out, and joins the conversation", async () => {
    await button(page, "Send").click();
    await button(page, "Send now").click();
    await expect(reader(page).getByRole("article")).toHaveCount(2);
    await expect(mailText(page)).toContainText(paragraph);
    await expect(mailText(page).getByRole("img")).toHaveJSProperty("naturalWidth", 120);
    await expect(row(page, "Room").getByRole("img", { name: "Answered" })).toBeVisible();
    await steps.photograph(page, "answered");

    const mails = await mailsTo(sender);
    expect(mails).toHaveLength(1);
    const cid = /<img src="cid:([^"]+)"/.exec(mails[0] ?? "")?.[1] ?? "none";
    for (const part of ["Subject: Re: Room <b>12</b>", "multipart/related", `Content-ID: <${cid}>`])
      expect(mails[0]).toContain(part);
  });

  await test.step("deleting it can be undone, and leaves the answer in Sent", async () => {
    await button(reader(page), "Delete").click();
    await expect(lastAction(page)).toContainText("1 message moved to Trash.");
    await expect(list(page).getByText("No mail here.")).toBeVisible();
    await button(page, "Undo").click();
    await row(page, "Room").getByRole("link").click();
    await expect(reader(page).getByRole("article")).toHaveCount(2);
  });
});

test("one inbox spans all accounts, names the one that is down, and answers as the alias that was written to", async ({
  page,
  site,
  person,
}) => {
  const address = `${person.username}@unknown.example`;
  await deliver(person.email, mail({ Subject: "At work" }, "One"));
  const [alias, sender] = [`${unique("sales")}@unknown.example`, `${unique("desk")}@elsewhere.example`];
  await deliver(address, mail({ Subject: "At home", From: sender, To: alias }, "Two"));
  const cable = await cableTo(10993);
  try {
    await steps.signIn(page, site.app, person);
    await addAccount(page, site.app, address, cable.port);
    await button(page, "Signature and aliases").click();
    await button(page, "Add an alias").click();
    await field(page, "Address").fill(alias);
    await button(page, "Save").click();
    await expect(button(page, "Save")).toBeHidden();
    await steps.goTo(page, "All inboxes");
    await expect(page.getByRole("link", { name: "All inboxes 2 unread" })).toBeVisible();
    await expect(row(page, "At ")).toHaveCount(2);

    const swatches = page.getByRole("navigation").locator(".swatch");
    expect(new Set(await swatches.evaluateAll((all) => all.map(({ style }) => style.background))).size).toBe(2);

    cable.cut();
    await button(page, "Refresh").click();
    await expect(alert(page, `Mail from ${address} is missing.`)).toBeVisible();
    await expect(page.getByRole("group", { name: address })).toContainText("The server cannot be reached");
    await expect(row(page, "At ")).toHaveText([/At work/]);
    await steps.inspect(page, "account-down");

    for (const warning of [alert(page, "is missing"), page.getByRole("group", { name: address })]) {
      await expect(warning.getByRole("link")).toHaveAttribute("href", /^\/accounts\/.+\/connection$/);
    }

    cable.mend();
    await expect(row(page, "At ")).toHaveCount(2, { timeout: 60_000 });
    await expect(alert(page, "is missing")).toBeHidden();
    await expect(
      page.getByRole("group", { name: address }).getByRole("link", { name: "Inbox 1 unread" }),
    ).toBeVisible();

    await row(page, "At home").getByRole("link").click();
    await button(page, "Reply").click();
    await expect(field(page, "From").locator(":checked")).toHaveText(alias);
    await button(page, "Send").click();
    await button(page, "Send now").click();
    await expect(lastAction(page)).toContainText("Your mail was sent.");
    expect(await mailsTo(sender)).toEqual([expect.stringMatching(new RegExp(`^From: .*${alias}`, "m"))]);
  } finally {
    cable.close();
  }
});

test.describe("while an account is down", () => {
  test.use({ quietConsole: false });

  test("Undo brings back the other account's mail, and the rest once it is up", async ({ page, site, person }) => {
    const address = `${person.username}@unknown.example`;
    await deliver(person.email, mail({ Subject: "At work" }, "One"));
    await deliver(address, mail({ Subject: "At home" }, "Two"));
    const cable = await cableTo(10993);
    try {
      await steps.signIn(page, site.app, person);
      await addAccount(page, site.app, address, cable.port);
      await steps.goTo(page, "All inboxes");
      await expect(row(page, "At ")).toHaveCount(2);
      let answered = 0;
      page.on("response", (response) => {
        if (operationOf(response.request()).operationName === "ApplyToMessages") answered++;
      });
      for (const text of ["At home", "At work"]) await row(page, text).getByRole("checkbox").check();
      await button(list(page), "Delete").click();
      await expect(lastAction(page)).toContainText("2 messages moved to Trash.");
      await expect.poll(() => answered).toBe(2);

      cable.cut();
      await button(page, "Undo").click();
      await expect(row(page, "At ")).toHaveText([/At work/]);
      await expect(lastAction(page)).toContainText("A mail server does not answer");

      // The line outlasts another action.
      await row(page, "At work").getByRole("checkbox").check();
      await button(list(page), "Delete").click();
      await expect(lastAction(page)).toContainText("1 message moved to Trash.");
      await expect(lastAction(page)).toContainText("A mail server does not answer");
      await steps.photograph(page, "undo-waiting");

      cable.mend();
      await expect(lastAction(page)).toContainText("Undone.", { timeout: 60_000 });
      await expect(row(page, "At ")).toHaveText([/At home/]);
    } finally {
      cable.close();
    }
  });
});
