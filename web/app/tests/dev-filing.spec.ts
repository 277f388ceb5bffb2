// Junk, labels, dragging, and actions that are slow or fail in part. On `postern dev`, with no service.

import { expect, type Page } from "@playwright/test";
import { test } from "./fixtures";
import { drop, mail } from "./mail";
import { answer, apiOf, hold } from "./requests";
import { button, field, goTo, inspect, lastAction, list, photograph, reader, row } from "./steps";

const select = (page: Page, text: string) => row(page, text).getByRole("checkbox").check();

test("mail is labelled, marked as junk, and moved to another account by mouse or by keys", async ({
  page,
  devSite,
}) => {
  const api = await apiOf(devSite);
  async function invoice() {
    const { messages } = await api<{ messages: { nodes: { id: string; keywords: string[] }[] } }>(
      '{ messages(role: null, filter: { search: "in:anywhere subject:1042" }) { nodes { id keywords } } }',
    );
    return messages.nodes[0];
  }
  const { me } = await api<{ me: { identities: { id: string }[] } }>("{ me { identities { id } } }");
  const identities = me.identities.map(({ id }, n) => ({ id, quota: { usedBytes: n ? 95e7 : 2e8, limitBytes: 1e9 } }));
  await answer(page, "ListQuotas", () => ({ me: { id: "me", identities } }));
  await api(
    'mutation ($id: ID!) { messagesMark(ids: [$id], addKeywords: ["Tax", "$label2", "$MDNSent"]) { removedIds } }',
    { id: (await invoice())?.id },
  );
  await page.goto(devSite.app);
  const work = page.getByRole("group", { name: "alice@work.example" });
  const labels = row(page, "Invoice").locator(".label");

  await test.step("the quota shows, as do other programs' keywords, but for the technical ones", async () => {
    await expect(work).toContainText(/Nearly full: \d+(\.\d)?\sMB of/);
    await expect(labels).toHaveText(["Tax", "Work"]);
  });

  await test.step("letters typed before an answer has opened are no shortcuts", async () => {
    await row(page, "What to plant").getByRole("link").click();
    await expect(reader(page).getByRole("heading")).toContainText("What to plant");
    const release = await hold(page, "StartReply");
    await page.keyboard.type("rYes!");
    await expect(lastAction(page)).toBeEmpty();
    release("lost");
    await expect(lastAction(page)).toHaveText("The server cannot be reached.");
  });

  await test.step("a label has any name and a colour, and finds its mail", async () => {
    await row(page, "Invoice").getByRole("link").click();
    await expect(reader(page).getByRole("heading")).toHaveText("Invoice 1042");
    await page.keyboard.press("l");
    await page.keyboard.press("End");
    page.once("dialog", (dialog) => void dialog.accept("Bücher & <b>"));
    await page.keyboard.press("Enter");
    await expect(labels).toHaveText(["Bücher & <b>", "Tax", "Work"]);
    await expect.poll(async () => (await invoice())?.keywords).toContain("Bucher_b");
    await page.keyboard.press("l");
    await inspect(page, "labels");
    await button(reader(page), "Tax").click();
    await expect(labels).toHaveCount(2);
    await page.keyboard.press("z");
    await expect(lastAction(page)).toHaveText("Undone.");
    await expect(labels).toHaveCount(3);

    await goTo(page, "Preferences");
    await field(page, "Name of Tax").fill("税金 2026");
    await page.keyboard.press("Enter");
    await field(page, "Colour of 税金 2026").fill("#aa0055");
    page.once("dialog", (dialog) => void dialog.accept());
    await button(page, "Delete Bücher & <b>").click();
    await expect(lastAction(page)).toContainText("“Bücher & <b>” taken off 1 message.");
    await photograph(page, "label-settings");
    await goTo(page, "税金 2026");
    await page.reload();
    await expect(row(page, "")).toHaveText([/Invoice/]);
    await expect(labels).toHaveText(["Work", "税金 2026"]);
    await expect(labels.last()).toHaveCSS("border-left-color", "rgb(170, 0, 85)");
  });

  await test.step("Junk and Not junk tell the spam filter", async () => {
    await goTo(page, "All inboxes");
    await expect(row(page, "Planning")).toBeVisible();
    await select(page, "Invoice");
    await page.keyboard.press("!");
    await goTo(page, "Junk");
    await expect(list(page).getByRole("heading")).toHaveText("Junk");
    await select(page, "Invoice");
    expect((await invoice())?.keywords).toContain("$Junk");
    await button(page, "Not junk").click();
    await expect.poll(async () => (await invoice())?.keywords).toContain("$NotJunk");
    await goTo(page, "All inboxes");
  });

  await test.step("a drag takes the selection to another account, and the keys do the same", async () => {
    await select(page, "Invoice");
    await select(page, "Planning");
    await row(page, "Invoice").dragTo(work.getByRole("link", { name: /^Inbox/ }));
    await expect(lastAction(page)).toContainText("3 messages moved to Inbox.");
    for (const text of ["Invoice", "Planning"]) {
      await expect(row(page, text).getByTitle("alice@work.example")).toBeVisible();
    }
    await select(page, "Invoice");
    await page.keyboard.press("v");
    await photograph(page, "move");
    await button(page, "Inbox, alice@example.org").press("Enter");
    await expect(row(page, "Invoice").getByTitle("alice@example.org")).toBeVisible();
    await expect(labels).toHaveCount(2);
  });

  await test.step("a slow action shows its progress, and says what it left", async () => {
    let action = { id: "slow", status: "RUNNING", doneCount: 400, totalCount: 3000, problems: [] as object[] };
    await answer(page, "ApplyToMessages", () => ({ messagesApply: { action, userErrors: [] } }));
    await answer(page, "FollowAction", () => ({ bulkAction: action }));
    await select(page, "Invoice");
    await page.keyboard.press("e");
    await expect(lastAction(page)).toContainText("Moving messages… 400 of 3,000");
    await expect(row(page, "Invoice")).toBeHidden();
    await inspect(page, "progress");
    const problems = [{ code: "WRONG_STATE", message: "", field: null, reason: "MESSAGE_STUCK", values: { count: 2 } }];
    action = { ...action, status: "DONE", doneCount: 2998, problems };
    await expect(lastAction(page)).toContainText(
      "2,998 messages archived. Some mail could not be moved. 2 messages stayed as they were: The mail server does not",
    );
    await expect(button(page, "Undo")).toBeVisible();
    await expect(row(page, "Invoice")).toBeVisible();
  });
});

test("erasing a long conversation takes all that its row counted, and nothing else", async ({ page, devSite }) => {
  const api = await apiOf(devSite);
  const part = (n: number, maildir: string) => {
    const headers = { Subject: "Backups", "Message-ID": `<b${n}@x.example>`, References: "<b0@x.example>" };
    return drop(devSite.dataDir, maildir, mail(headers, `Run ${n}`), new Date(Date.now() - (200 - n) * 1000), "seen");
  };
  for (let n = 1; n <= 105; n++) await part(n, "alice");
  // Without its socket the list hears of no change.
  await page.routeWebSocket(/graphql/, () => undefined);
  await page.goto(devSite.app);
  await select(page, "Backups");
  await page.keyboard.press("#");
  await goTo(page, "Trash");
  await expect(list(page).getByRole("heading")).toHaveText("Trash");
  await expect(row(page, "Backups").getByTitle("Messages")).toHaveText("105");
  await select(page, "Backups");

  const asked = page.waitForEvent("dialog");
  const pressed = page.keyboard.press("#");
  const question = await asked;
  expect(question.message()).toContain("Erase 105 messages?");
  await part(106, "alice/.Trash");
  const inTrash = () => api("{ messages(role: TRASH) { totalCount } }");
  await expect.poll(inTrash).toEqual({ messages: { totalCount: 106 } });
  await Promise.all([question.accept(), pressed]);
  await expect(row(page, "Backups")).toContainText("Run 106");
  await expect.poll(inTrash).toEqual({ messages: { totalCount: 1 } });
});

test("a label finds just its own mail, whatever its name", async ({ page, devSite }) => {
  const api = await apiOf(devSite);
  const cases = [
    { keyword: "Work", name: "Old job", subject: "Farewell" },
    { keyword: "Work_2", name: "Work", subject: "First day" },
    { keyword: "Two_spaces", name: "Two  spaces", subject: "Typing" },
    { keyword: "Cafe", name: "Cafe\u0301", subject: "Espresso" },
  ];
  for (const { keyword, subject } of cases) {
    await drop(devSite.dataDir, "alice", mail({ Subject: subject }, "Text"));
    await expect(async () => {
      const { messages } = await api<{ messages: { nodes: { id: string }[] } }>(
        "query ($subject: String) { messages(filter: { subject: $subject }) { nodes { id } } }",
        { subject },
      );
      expect(messages.nodes).toHaveLength(1);
      await api(
        "mutation ($id: ID!, $keyword: String!) { messagesMark(ids: [$id], addKeywords: [$keyword]) { removedIds } }",
        { id: messages.nodes[0]?.id, keyword },
      );
    }).toPass({ timeout: 30_000 });
  }
  await api("mutation ($settings: JSON) { preferencesUpdate(input: { appSettings: $settings }) { user { id } } }", {
    settings: { labels: Object.fromEntries(cases.map(({ keyword, name }) => [keyword, { name }])) },
  });
  await page.goto(devSite.app);
  for (const { name, subject } of cases) {
    await page.getByRole("group", { name: "Labels" }).getByRole("link", { name }).click();
    await expect(row(page, "")).toHaveText([new RegExp(subject)]);
  }
});

test("old mail that turns up while all is selected shows as left out, and can be added", async ({ page, devSite }) => {
  const put = (Subject: string, minutes: number) =>
    drop(devSite.dataDir, "alice", mail({ Subject }, "Text"), new Date(Date.now() - minutes * 60_000));
  for (let n = 1; n <= 60; n++) await put(`Report ${n}.`, 2 * n);
  await page.goto(devSite.app);
  await expect(row(page, "Report 1.")).toBeVisible();
  await field(page, "Select all").check();
  await button(page, /^Select all \d+ messages$/).click();
  await put("Stays", 3);
  await put("Goes", 5);
  await expect(row(page, "Stays").getByRole("checkbox")).not.toBeChecked();
  await select(page, "Goes");
  await page.keyboard.press("e");
  await expect(lastAction(page)).toContainText("messages archived.");
  await expect(row(page, "Stays")).toBeVisible();
  await goTo(page, "Archive");
  await expect(list(page).getByRole("heading")).toHaveText("Archive");
  await expect(row(page, "Goes")).toBeVisible();
});
