// Rules and the out-of-office reply. On `postern dev`, which keeps scripts in files and never runs them.

import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import path from "node:path";
import { expect, type Page } from "@playwright/test";
import { test, type Site } from "./fixtures";
import { apiOf, hold, operationOf, watch } from "./requests";
import { alert, audit, button, field, goTo, lastAction, reader, row } from "./steps";

test.use({ timezoneId: "Europe/Berlin" });

const region = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
const banner = (page: Page) => page.getByRole("status").filter({ hasText: "alice@example.org" });

interface Stored {
  version: string;
  rules: { name: string }[];
  vacation: object | null;
}

/** As another tab would read and change the rules of Alice's own address. */
async function elsewhere(site: Site) {
  const api = await apiOf(site);
  async function own() {
    const { me } = await api<{ me: { identities: { id: string; identifier: string; rules: Stored }[] } }>(`{
      me { identities { id identifier rules {
        version
        rules { name enabled matchAll conditions { field contains negated } moveTo seen addKeywords forwardTo stop }
        vacation { enabled from until subject text }
      } } }
    }`);
    const found = me.identities.find(({ identifier }) => identifier === "alice@example.org");
    if (!found) throw new Error("The sample user has no address.");
    return { id: found.id, ...found.rules };
  }
  async function set(mutation: string, argument: string, type: string, change: (stored: Stored) => unknown) {
    const stored = await own();
    const reply = await api(
      `mutation ($id: ID!, $version: String!, $value: ${type}!) {
        set: ${mutation}(identityId: $id, baseVersion: $version, ${argument}: $value) { userErrors { message } }
      }`,
      { id: stored.id, version: stored.version, value: change(stored) },
    );
    expect(reply).toEqual({ set: { userErrors: [] } });
  }
  return { own, set };
}

test("rules are made from a mail, ordered and deleted, and survive changes elsewhere", async ({ page, devSite }) => {
  const { own, set } = await elsewhere(devSite);
  const names = async () => (await own()).rules.map(({ name }) => name);
  const rows = region(page, "Rules").getByRole("listitem");
  const scripts = path.join(devSite.dataDir, "maildir/alice/sieve");
  const folders = page.getByRole("group", { name: "alice@example.org" });

  await test.step("rules are asked for only once mail is on the screen", async () => {
    const asked = watch(page, "ReadRules");
    const release = await hold(page, "ListMerged");
    await page.goto(devSite.app);
    await expect(folders.getByRole("link", { name: "Inbox" })).toBeVisible();
    expect(asked).toEqual([]);
    release();
    await expect.poll(() => asked).not.toEqual([]);
    await page.unrouteAll();
  });

  await test.step("a mail's sender starts a rule, and its forwarding is announced", async () => {
    await row(page, "Invoice").getByRole("link").click();
    page.once("dialog", (dialog) => void dialog.accept("Money"));
    await button(reader(page), "Labels").click();
    await button(page, "New label").click();
    await button(reader(page).getByRole("article").last(), "More").click();
    await button(page, "Filter mail like this").click();
    await expect(field(page, "Text to look for")).toHaveValue(/^\S+@\S+$/);
    await field(page, "Name").fill("Bills");
    await button(page, "Add a condition").click();
    await field(page, "Test").last().selectOption("does not contain");
    await field(page, "Text to look for").last().fill('"paid" <b>');
    await field(page, "The mail meets").selectOption("any");
    page.once("dialog", (dialog) => void dialog.accept("Bills"));
    await button(region(page, "New rule"), "New folder").click();
    await expect(field(page, "Move to")).toHaveValue('["Bills"]');
    await field(page, "Money").check();
    await field(page, "Forward a copy to").fill("books@elsewhere.example, half@");
    await button(page, "Save rule").click();
    await expect(alert(page, "Forward a copy to: This is not a mail address.")).toBeVisible();
    await audit(page, "rule");

    await set("rulesSet", "rules", "[RuleInput!]", () => [{ name: "Theirs", conditions: [], seen: true }]);
    await field(page, "Forward a copy to").fill("books@elsewhere.example");
    await button(page, "Save rule").click();
    await expect(rows).toHaveText([/Theirs/, /or Subject does not contain “"paid" <b>”Move to Bills · Label as Money/]);
    expect((await own()).rules[1]).toMatchObject({
      matchAll: false,
      conditions: [{ field: "FROM" }, { field: "SUBJECT", contains: '"paid" <b>', negated: true }],
      moveTo: ["Bills"],
      addKeywords: ["Money"],
      forwardTo: ["books@elsewhere.example"],
    });
    await goTo(page, "Notifications");
    await page.getByRole("listitem").filter({ hasText: "books@" }).getByRole("link", { name: "Show the rules" }).click();
  });

  await test.step("actions show at once, are put back if they fail, and can be undone", async () => {
    const release = await hold(page, "SetRules");
    await field(page, "Run Theirs").uncheck();
    await button(page, "Move Bills up").click();
    await expect(rows).toHaveText([/Bills/, /Theirs off/]);
    await expect(button(page, "Move Bills up")).toBeFocused();
    release("lost");
    await expect(lastAction(page)).toContainText("This was not saved. The server cannot be reached.");
    await expect(field(page, "Run Theirs")).toBeChecked();
    await button(page, "Delete Bills").click();
    await expect.poll(names).toEqual(["Theirs"]);
    await button(page, "Undo").click();
    await field(page, "Run Theirs").uncheck();
    await expect.poll(async () => (await own()).rules).toMatchObject([{ name: "Bills" }, { enabled: false }]);
  });

  await test.step("a rule that was changed elsewhere is not overwritten, and what was typed stays", async () => {
    await button(page, "Edit Theirs").click();
    await field(page, "Name").fill("Mine");
    await set("rulesSet", "rules", "[RuleInput!]", ({ rules }) => [rules[0], { ...rules[1], name: "Renamed" }]);
    await button(page, "Save rule").click();
    await expect(alert(page, "changed or deleted elsewhere")).toBeVisible();
    await button(page, "Save rule").click();
    await expect.poll(names).toEqual(["Bills", "Renamed", "Mine"]);
  });

  await test.step("a folder that the rules cannot follow is renamed with a warning", async () => {
    await rename(scripts, `${scripts}-away`);
    await writeFile(scripts, "");
    await goTo(page, "Bills");
    page.once("dialog", (dialog) => void dialog.accept("Paid"));
    await button(page, "Folder").click();
    await button(page, "Rename folder").click();
    await expect(page.getByRole("heading", { name: "Paid" })).toBeVisible();
    await lastAction(page).getByRole("link", { name: "Show the rules" }).click();
    await expect(rows.first()).toContainText("Move to Bills (does not exist)");
    await expect(button(page, "Try again")).toBeVisible();
  });
});

test("an out-of-office reply takes over from another program's", async ({ page, devSite }) => {
  const { own, set } = await elsewhere(devSite);
  const scripts = path.join(devSite.dataDir, "maildir/alice/sieve");
  const file = path.join(scripts, "roundcube.sieve");
  const old = 'require ["vacation"];\r\n# rule:[Away]\r\nif true\r\n{\r\n\tvacation "Gone";\r\n}\r\n';
  const reply = region(page, "Out-of-office reply");
  await own();
  await mkdir(scripts, { recursive: true });
  await writeFile(file, old);
  await writeFile(path.join(scripts, "active"), "roundcube");

  await test.step("the other script is pointed out, and stands in the way until it is off", async () => {
    await page.goto(devSite.app);
    await expect(banner(page)).toContainText("another program may be answering");
    await banner(page).getByRole("link").click();
    await expect(button(page, "Switch script off")).toBeFocused();
    await field(page, "Reply").fill("Back in spring.");
    await field(page, "Last day").fill("2020-01-01");
    await button(page, "Save and switch on").click();
    await expect(alert(page, "Last day: This day has passed.")).toBeVisible();
    // The clocks go forward on this day.
    await field(page, "Last day").fill("2099-03-29");
    await field(page, "First day").fill("2020-01-01");
    await button(page, "Save and switch on").click();
    await expect(alert(page, "“roundcube” holds the word “vacation”")).toBeVisible();
    await audit(page, "vacation");
    await button(page, "Switch script off").click();
    await button(page, "Save and switch on").click();
    await expect(banner(page)).toContainText("up to and including March 29, 2099");
    expect((await own()).vacation).toMatchObject({
      from: expect.stringMatching(/^2019-12-31T23:00:00/),
      until: expect.stringMatching(/^2099-03-29T22:00:00/),
    });
    expect(await readFile(file, "utf8")).toBe(old);
  });

  await test.step("changes elsewhere are merged, or shown before they are replaced", async () => {
    await field(page, "Reply").fill("Mine");
    await set("vacationSet", "input", "VacationInput", ({ vacation }) => ({ ...vacation, subject: "Away", text: "Theirs" }));
    await button(reply, "Save").click();
    await expect(alert(page, "“Reply” was changed to “Theirs” elsewhere.")).toBeVisible();
    await button(reply, "Save").click();
    await expect.poll(async () => (await own()).vacation).toMatchObject({ subject: "Away", text: "Mine" });

    await field(page, "Script, in Sieve").fill("# mine\nkeep;\n");
    await writeFile(file, "# theirs\r\n");
    await button(page, "Save script").click();
    await expect(field(page, "As it now is on the server")).toHaveValue("# theirs\n");
    expect(await readFile(file, "utf8")).toBe("# theirs\r\n");
    await button(page, "Save script").click();
    await expect.poll(() => readFile(file, "utf8")).toBe("# mine\r\nkeep;\r\n");
  });

  await test.step("the banner switches it off, which keeps its text", async () => {
    await button(banner(page), "Switch off").click();
    await expect(reply).toContainText("It is off.");
    await expect(banner(page)).toBeHidden();
    await expect.poll(async () => (await own()).vacation).toMatchObject({ enabled: false, text: "Mine" });
  });

  await test.step("in an account that passes for a shared one, someone who is no admin can only read", async () => {
    await page.route("**/graphql", async (route) => {
      if (operationOf(route.request()).operationName !== "Me") return route.fallback();
      const response = await route.fetch();
      return route.fulfill({ response, body: (await response.text()).replace('"LOCAL"', '"SHARED"') });
    });
    await page.reload();
    await expect(page.getByText("Only an administrator can change the rules")).toBeVisible();
    await expect(field(page, "Script, in Sieve")).not.toBeEditable();
    await expect(page.getByRole("main").getByRole("button")).toHaveCount(0);
    await page.unrouteAll({ behavior: "ignoreErrors" });
  });
});
