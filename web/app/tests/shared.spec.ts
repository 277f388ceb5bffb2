import { expect, type Locator, type Page } from "@playwright/test";
import { test as base } from "./fixtures";
import { deliver, imap, mail, mailsTo } from "./mail";
import { admin, makeAdmin, unique } from "./realm";
import { alert, button, field, goTo, lastAction, list, mailText, photograph, reader, row, runAs, signIn, write } from "./steps";

/** `team` is a role of the test's own, which `person` has. */
const test = base.extend<{ team: string }>({
  team: async ({ person }, use) => {
    const name = unique("team");
    await admin("POST", "/roles", { name });
    await admin("POST", `${person.path}/role-mappings/realm`, [await (await admin("GET", `/roles/${name}`)).json()]);
    await use(name);
    await admin("DELETE", `/roles/${name}`);
  },
});

const press = (control: Locator) => control.press("Enter");
const link = (page: Page, name: string) => page.getByRole("main").getByRole("link", { name });
const grant = (page: Page, name: string) => page.getByRole("main").getByRole("group", { name, exact: true });

test("a colleague works in a shared mailbox as far as the grant allows, and the audit log tells of it", async ({
  page: boss,
  context,
  site,
  person,
  colleague,
  team,
}) => {
  const [address, customer] = [`${unique("support")}@example.org`, `${unique("ida")}@shop.example`];
  const page = await context.newPage();
  const tree = (tab: Page) => tab.getByRole("navigation").getByRole("group", { name: address });
  const inbox = (tab: Page) => tree(tab).getByRole("link", { name: /^Inbox/ });
  const ask = (Subject: string) => mail({ Subject, From: customer, To: address }, "Where is it?");
  async function toggleRights(...rights: string[]) {
    await press(link(boss, address));
    for (const right of rights) await field(grant(boss, colleague.username), right).press("Space");
    await press(button(boss, "Save"));
    await expect(boss.getByRole("heading", { level: 1 })).toHaveText("Shared mailboxes");
  }
  boss.on("dialog", (dialog) => void dialog.accept());
  await makeAdmin(person.path);
  await deliver(address, ask("Lost parcel"));
  await imap(address, "CREATE Done", `APPEND Done {${ask("Old parcel").length}+}\r\n${ask("Old parcel")}`);
  await deliver(colleague.email, mail({ Subject: "Own parcel" }, "For you."));
  await signIn(boss, site.app, person);
  // Each tab keeps its own tokens.
  await context.clearCookies();
  await signIn(page, site.app, colleague);

  await test.step("an admin grants it to a user, a role and a program, by keyboard", async () => {
    await goTo(boss, "Administration");
    await press(link(boss, "Shared mailboxes"));
    await press(link(boss, "Add mailbox"));
    await field(boss, "Mail address").fill(address);
    await field(boss, "Name that recipients see").fill("Support");
    for (const [kind, name] of Object.entries({ role: team, program: "helpdesk", user: "nobody-at-all" })) {
      await press(button(boss, `Add a ${kind}`));
      await boss.keyboard.insertText(name);
    }
    await press(button(boss, "Add mailbox"));
    await expect(alert(boss, "Nobody has the username “nobody-at-all”.")).toBeVisible();
    await expect(field(boss, "Username")).toBeFocused();
    await field(boss, "Username").fill(colleague.username);
    await expect(boss.locator(`datalist option[value="${colleague.username}"]`)).toBeAttached();
    for (const right of ["Change", "Send"]) await field(grant(boss, colleague.username), right).press("Space");
    await press(button(boss, "Add mailbox"));
    await expect(boss.getByRole("main").getByRole("listitem").filter({ hasText: address })).toContainText("3 grants");
  });

  await test.step("it appears at once, apart from the person's own mail, and with Read nothing changes it", async () => {
    await expect(inbox(page)).toContainText("1");
    await deliver(address, ask("Second parcel"));
    await expect(inbox(page)).toContainText("2");
    await expect(list(page).getByRole("listitem")).toHaveText([/Own parcel/]);
    await expect(page).toHaveTitle(/^\(1\) All inboxes/);
    await row(page, "Own parcel").dragTo(inbox(page));
    await button(page, "Compose").click();
    await expect(field(page, "From").locator("option")).toHaveText([colleague.email]);

    await press(inbox(page));
    await press(row(page, "Lost parcel").getByRole("link"));
    await expect(mailText(page)).toContainText("Where is it?");
    for (const key of "x*se#mr") await page.keyboard.press(key);
    await expect(list(page)).toContainText("Read only");
    await expect(list(page).getByRole("checkbox").or(page.locator("[draggable=true]"))).toHaveCount(0);
    await expect(button(page.getByRole("main"), /^(Folder|Archive|Delete|Flag.*|Reply.*|Forward)$/)).toHaveCount(0);
    await expect(button(tree(page), "New folder")).toHaveCount(0);
    await press(button(reader(page), "More"));
    await expect(reader(page).getByRole("list", { name: "More" }).getByRole("button")).toHaveText([/^Print/, /^Download/]);
    await page.keyboard.press("Escape");

    const search = page.getByRole("combobox", { name: /^Search/ });
    await search.fill("parcel");
    await press(link(page, "Search all of this mailbox"));
    await expect(list(page).locator(".row strong")).toHaveCount(3);
    await expect(row(page, "Old parcel")).toBeVisible();
    await photograph(page, "read-only");
    await press(inbox(page));
    await expect(list(page).locator(".unread")).toHaveCount(2);
    await expect(lastAction(page)).toBeEmpty();
  });

  await test.step("with all rights, marks reach the others at once, and replies come from its address", async () => {
    await toggleRights("Change", "Send");
    await press(row(page, "Lost parcel").getByRole("link"));
    await expect(inbox(boss)).toContainText("1");
    await press(button(reader(page), "Reply"));
    await expect(field(page, "From").locator(":checked")).toHaveText(address);
    await write(page, "On its way.");
    await button(page, "Send").click();
    await button(page, "Send now").click();
    await expect.poll(async () => (await mailsTo(customer)).join()).toMatch(new RegExp(`^From: "?Support"? <${address}>`, "m"));
    await expect(mailText(page)).toContainText("On its way.");
    await row(page, "Second parcel").getByRole("checkbox").press("Space");
    await page.keyboard.press("#");
    await expect(inbox(boss)).toHaveText("Inbox");
  });

  await test.step("when the grant ends, its mail leaves the screen", async () => {
    await press(link(boss, address));
    await press(button(boss, `Remove ${colleague.username}`));
    await press(button(boss, "Save"));
    await expect(lastAction(page)).toContainText(`You no longer have access to ${address}.`);
    await expect(tree(page)).toHaveCount(0);
    await expect(list(page).getByRole("listitem")).toHaveText([/Own parcel/]);
    await page.close();
  });

  await test.step("the audit log says who did what, by filter and by page", async () => {
    const entries = boss.getByRole("list", { name: "Audit log" }).getByRole("listitem");
    await press(link(boss, address));
    await press(link(boss, "Show its audit log"));
    await press(entries.last().getByText("Details"));
    await expect(entries.last()).toContainText(`User ${colleague.username} (Read)`);
    await press(link(boss, colleague.username).first());
    await expect(field(boss, "By")).toHaveValue(colleague.username);
    await expect(entries.getByRole("heading")).toContainText([
      "1 message moved to Trash",
      "Message handed in for sending",
      "1 message marked as read",
      "Message opened",
    ]);
    const trashed = entries.filter({ hasText: "moved to Trash" });
    await press(trashed.getByText("Details"));
    await expect(trashed).toContainText(/Message-IDs.*@elsewhere\.example/);
    await field(boss, "Since").fill("2999-01-01");
    await expect(boss.getByText("Nothing matches.")).toBeVisible();

    const input = { address: `${unique("busy")}@example.org`, grants: [] };
    for (let n = 0; n < 26; n++) await runAs(boss, "SaveMailbox", { input });
    await boss.goto(`${site.app}/admin/audit?target=${input.address}`);
    await entries.nth(24).getByText("Details").press("End");
    await expect(entries.getByRole("heading")).toHaveCount(26);
  });

  await test.step("a leaver's address is handed over, and a mailbox gets its own server and is deleted", async () => {
    await boss.goto(`${site.app}/admin${colleague.path}`);
    await press(button(boss, "Disable"));
    await press(link(boss, "Make it a shared mailbox"));
    await press(button(boss, "Add a role"));
    await boss.keyboard.insertText(team);
    await boss.keyboard.press("Enter");
    await expect(boss.getByRole("group", { name: colleague.email }).getByRole("link", { name: /^Inbox/ })).toContainText("1");

    await press(link(boss, "Add mailbox"));
    await field(boss, "Mail address").fill(address.toUpperCase());
    await boss.keyboard.press("Enter");
    await expect(alert(boss, "This is a shared mailbox already.")).toBeVisible();
    await press(link(boss, "Back"));

    await press(link(boss, address));
    await field(boss, "It has servers of its own").press("Space");
    await field(boss, "Host").first().fill("localhost");
    await field(boss, "Port").first().fill("10993");
    await field(boss, "Password").fill("secret");
    await boss.keyboard.press("Enter");
    await press(link(boss, address));
    await expect(field(boss, "Port").first()).toHaveValue("10993");
    await press(button(boss, "Delete shared mailbox"));
    await expect(lastAction(boss)).toContainText(`${address} is no longer shared.`);
    await expect(link(boss, address).or(tree(boss))).toHaveCount(0);
  });
});
