// Invitations, lists, attached mails and other programs' drafts, on `postern dev`.

import { mkdir } from "node:fs/promises";
import path from "node:path";
import { expect, type Page } from "@playwright/test";
import { test } from "./fixtures";
import { drop, mail } from "./mail";
import { apiOf, setUndoSeconds } from "./requests";
import { audit, button, chips, expectSaved, expectText, field, goTo, inspect, lastAction, mailText } from "./steps";
import { message, reader, row } from "./steps";

test.use({ quietConsole: true, timezoneId: "Asia/Tokyo" });

async function open(page: Page, subject: string): Promise<void> {
  await row(page, subject).getByRole("link").click();
  await expect(reader(page).getByRole("heading", { level: 2 })).toHaveText(subject);
}

function meeting(Subject: string, method: string, ...lines: string[]): string {
  const event = [
    "UID:review@elsewhere.example",
    "DTSTAMP:20300101T000000Z",
    "SUMMARY:Budget review",
    "ORGANIZER;CN=Front desk:mailto:desk@elsewhere.example",
    "ATTENDEE;PARTSTAT=NEEDS-ACTION:mailto:alice@example.org",
    ...lines,
  ];
  const calendar = ["BEGIN:VCALENDAR", "VERSION:2.0", `METHOD:${method}`, "BEGIN:VEVENT", ...event, "END:VEVENT"];
  const headers = { Subject, To: "alice@example.org", "Content-Type": `text/calendar; method=${method}` };
  return mail(headers, [...calendar, "END:VCALENDAR"].join("\r\n"));
}

function parts(Subject: string, type: string, ...each: [type: string, body: string][]): string {
  const body = each.map(([one, text]) => `--cut\r\nContent-Type: ${one}\r\n\r\n${text}\r\n`).join("");
  return mail({ Subject, "Content-Type": `${type}; boundary=cut` }, `${body}--cut--`);
}

test("an invitation is answered, a list is left, and attached and encrypted mails are shown", async ({
  page,
  devSite,
}) => {
  const series = ["DTSTART:20300107T090000Z", "DTEND:20300107T100000Z", "RRULE:FREQ=WEEKLY;INTERVAL=2;COUNT=5"];
  const news = `<a href="#end">To the end</a>${"<p>News</p>".repeat(80)}<h2 id="end">Small print</h2>`;
  const inner = mail({ From: "Bo <bo@inner.example>", Subject: "Keys" }, "They are under the mat.");
  const list = { "Content-Type": "text/html", "List-Unsubscribe": "<mailto:leave@list.example?subject=stop>" };
  for (const source of [
    meeting("First plan", "REQUEST", "SEQUENCE:0", "DTSTART;VALUE=DATE:20300105", "DTEND;VALUE=DATE:20300106"),
    meeting("Second plan", "REQUEST", "SEQUENCE:1", "LOCATION:Room <b>4</b>", ...series),
    meeting("Called off", "CANCEL", "SEQUENCE:2", ...series),
    mail({ Subject: "Gazette", ...list }, news),
    parts("Passed on", "multipart/mixed", ["text/plain", "See below."], ["message/rfc822", inner]),
    parts(
      "Sealed",
      'multipart/encrypted; protocol="application/pgp-encrypted"',
      ["application/pgp-encrypted", "Version: 1"],
      ["application/octet-stream", "-----BEGIN PGP MESSAGE-----"],
    ),
  ]) {
    await drop(devSite.dataDir, "alice", source);
  }
  const api = await apiOf(devSite);
  const query = "{ drafts(status: [SENT]) { nodes { subject body participants { address } } } }";
  const sent = async () => (await api<{ drafts: { nodes: unknown[] } }>(query)).drafts.nodes;
  const to = (address: string) => expect.arrayContaining([{ address }]);
  await page.goto(devSite.app);

  await test.step("an invitation, in the person's time zone", async () => {
    const card = page.getByRole("group", { name: "Invitation" });
    await open(page, "Second plan");
    await expect(card.getByRole("definition")).toHaveText([
      /^Mon, January 7, 2030.*6:00\s.\s7:00\sPM GMT\+9$/,
      "Every 2 weeks. 5 times.",
      "Room <b>4</b>",
      "Front desk <desk@elsewhere.example>",
    ]);
    await button(card, "Add a comment").press("Enter");
    await page.keyboard.type("If the train runs.");
    await inspect(page, "invitation");
    await button(card, "Maybe").press("Enter");
    await expect(button(card, "Maybe")).toHaveAttribute("aria-pressed", "true");
    await expect.poll(sent).toMatchObject([{ body: "If the train runs.", participants: to("desk@elsewhere.example") }]);

    await open(page, "First plan");
    await expect(card).toContainText("This is out of date.");
    await expect(card.getByRole("definition").first()).toHaveText("Sat, January 5, 2030");
    await expect(card.getByRole("button")).toHaveCount(0);
    await open(page, "Called off");
    await expect(page.getByRole("group", { name: "Cancellation" })).toContainText("This event is cancelled.");
    await expect(button(page, "Accept")).toBeHidden();
  });

  await test.step("a list names the address before anything is sent, and its links scroll", async () => {
    await open(page, "Gazette");
    await button(page, "Unsubscribe").click();
    await expect(reader(page)).toContainText("This sends a message in your name to leave@list.example.");
    expect(await sent()).toHaveLength(1);
    await button(page, "Leave the list").click();
    await expect(lastAction(page)).toContainText("You have asked to leave the list.");
    await expect.poll(sent).toMatchObject([{ subject: "stop", participants: to("leave@list.example") }, {}]);
    await mailText(page).getByRole("link").click();
    await expect(mailText(page).getByRole("heading")).toBeInViewport();
  });

  await test.step("an encrypted mail says so, and counts as read", async () => {
    await expect(row(page, "Sealed")).toContainText("Encrypted message");
    await open(page, "Sealed");
    await expect(reader(page)).toContainText("Open it in a mail program that has your key.");
    await expect(row(page, "Sealed")).not.toContainText("Unread");
  });

  await test.step("an attached mail opens in place, and is edited as new", async () => {
    await open(page, "Passed on");
    await button(page, /^Attached message/).click();
    await expect(reader(page)).toContainText("Bo <bo@inner.example>");
    await expect(mailText(page)).toContainText("They are under the mat.");
    await audit(page, "attached");
    await button(page, "Actions for the attached message").click();
    await button(page, "Edit as new").click();
    await expect(field(page, "Subject")).toHaveValue("Keys");
  });
});

test("a phone's draft is continued and sent to a group, and a signature keeps its formatting", async ({
  page,
  devSite,
}) => {
  for (const part of [".Drafts/cur", ".Drafts/new", ".Drafts/tmp", ".Trash/cur", ".Trash/new", ".Trash/tmp"]) {
    await mkdir(path.join(devSite.dataDir, "maildir/alice", part), { recursive: true });
  }
  const begun = mail({ From: "alice@example.org", To: "ann@choir.example", Subject: "Rehearsal" }, "We meet at");
  await drop(devSite.dataDir, "alice/.Drafts", begun, new Date(Date.now() - 60_000), "seen");
  const api = await apiOf(devSite);
  const singer = (name: string) =>
    `BEGIN:VCARD\r\nVERSION:4.0\r\nFN:${name}\r\nEMAIL:${name}@choir.example\r\nCATEGORIES:Sänger\r\nEND:VCARD\r\n`;
  await api("mutation ($vcards: String!) { contactsImport(vcards: $vcards) { created } }", {
    vcards: ["ann", "ben", "cyd"].map(singer).join(""),
  });
  await setUndoSeconds(devSite, 0);
  const listed = page.getByRole("region", { name: "Drafts" }).getByRole("listitem");
  const drafts = listed.filter({ hasText: /Newer|Rehearsal/ });

  await test.step("a rich signature has a plain one beside it, and follows the sender", async () => {
    await page.goto(`${devSite.app}/accounts`);
    const own = page.getByRole("region", { name: "alice@example.org" });
    await button(own, "Signature").click();
    await field(own, "Signature").click();
    await button(own, "Bold").click();
    await page.keyboard.type("Alice, conductor https://choir.example/ ");
    await audit(page, "signature");
    await button(own, "Save").click();
    await expect(own.locator("form")).toBeHidden();
    expect(await api("{ me { defaultIdentity { signature } } }")).toMatchObject({
      me: { defaultIdentity: { signature: expect.stringMatching(/^Alice, conductor [^<]*$/) } },
    });
    await page.reload();
    await button(page, "Compose").click();
    await expect(message(page).locator("b").first()).toContainText("Alice, conductor");
    await field(page, "From").selectOption({ label: "alice@work.example" });
    await expectText(page, "");
    await field(page, "Subject").fill("Newer");
    await expectSaved(page);
  });

  await test.step("it stands among ours, once", async () => {
    await goTo(page, "Drafts");
    await expect(drafts).toHaveText([/Newer/, /Rehearsal.*Other app/]);
    await audit(page, "other-drafts");
    await drafts.getByRole("button").click();
    await expect(message(page)).toHaveValue(/^We meet at/);
    await field(page, "To").fill("sang");
    await expect(page.getByRole("option", { name: /Group/ })).toHaveText("Sänger Group of 3 people");
    await page.keyboard.press("Enter");
    await expect(chips(page)).toHaveText([/ann/, /ben/, /cyd/]);
    await expectSaved(page);
    await expect(drafts).toHaveText([/ben.*Rehearsal/, /Newer/]);
  });

  await test.step("once it is sent, the original has left its folder", async () => {
    await button(page, "Send").click();
    await expect
      .poll(() => api("{ messages(role: TRASH) { nodes { subject } } }"))
      .toEqual({ messages: { nodes: [{ subject: "Rehearsal" }] } });
    await expect(drafts).toHaveText([/Newer/]);
  });
});
