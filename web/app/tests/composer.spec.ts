// What reaches the recipient is what the person wrote, attached and addressed.

import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, type Page } from "@playwright/test";
import { test } from "./fixtures";
import { deliver, mail, mailsTo } from "./mail";
import { unique } from "./realm";
import * as steps from "./steps";
import {
  alert,
  button,
  chips,
  expectSaved,
  expectText,
  field,
  goTo,
  message,
  paste,
  row,
  typeOnLine,
} from "./steps";

const PIXEL = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==";
let recipient = "";

test.beforeEach(async ({ page, site, person }) => {
  recipient = `${unique("reader")}@elsewhere.example`;
  await steps.signIn(page, site.app, person);
});

async function startMail(page: Page, subject: string, body: string): Promise<void> {
  await goTo(page, "Drafts");
  await steps.startDraft(page, subject, body);
  await steps.addRecipient(page, recipient);
  await expectSaved(page);
}

/** Cuts the wait for Undo short, and gives the one mail that arrives. */
async function received(page: Page): Promise<string> {
  await button(page, "Send now").click();
  await expect.poll(() => mailsTo(recipient)).toHaveLength(1);
  return (await mailsTo(recipient)).join();
}

/** Each picture that the HTML shows is a part of the mail, and there is no other. */
function expectPictures(source: string, count: number): void {
  const shown = [...source.matchAll(/src="cid:([^"]+)"/g)].map(([, id]) => id);
  expect(shown).toHaveLength(count);
  expect([...source.matchAll(/^Content-ID:\s*<(.+)>/gim)].map(([, id]) => id).sort()).toEqual(shown.sort());
}

/** Holds up the tab's uploads until the returned function is called. */
async function holdUploads(page: Page): Promise<(fate?: "cut") => void> {
  let release: (fate?: "cut") => void = () => undefined;
  const released = new Promise<string | undefined>((resolve) => (release = resolve));
  await page.route("**/attachments", async (route) => ((await released) ? route.abort() : route.continue()), {
    times: 1,
  });
  return release;
}

test("an upload goes on while another mail is read, and Send waits for it", async ({ page }) => {
  await startMail(page, "Report", "Attached.");
  const release = await holdUploads(page);
  await steps.attach(page, "report.txt", "All figures");
  await goTo(page, "All inboxes");

  const warnings: string[] = [];
  page.once("dialog", (dialog) => (warnings.push(dialog.type()), void dialog.dismiss()));
  await page.goBack();
  await expect(page.getByRole("progressbar", { name: "Uploading report.txt" })).toBeVisible();
  await page.close({ runBeforeUnload: true });
  await expect.poll(() => warnings).toEqual(["beforeunload"]);

  await button(page, "Send").click();
  await button(page, "Don’t send yet").click();
  await expect(message(page)).toBeEditable();
  await button(page, "Send").click();
  await expect(page.getByRole("status").filter({ hasText: "Waiting for report.txt" })).toBeVisible();
  await steps.photograph(page, "waiting");
  release();
  expect(await received(page)).toContain("report.txt");
});

test("a mail does not go without a file whose upload has failed", async ({ page }) => {
  await startMail(page, "Report", "Attached.");
  const release = await holdUploads(page);
  await steps.attach(page, "report.txt", "All figures");
  release("cut");
  await expect(alert(page, "report.txt")).toBeVisible();
  await goTo(page, "All inboxes");
  await page.goBack();
  await button(page, "Send").click();
  await expect(alert(page, "The mail was not sent")).toContainText("report.txt");
  await steps.inspect(page, "failed-upload");

  await button(page, "Try again").click();
  await button(page, "Send").click();
  expect(await received(page)).toContain("report.txt");
});

test("a picture lands where it was pasted, and leaves the focus in Bcc", async ({ page }) => {
  await startMail(page, "Plan", "above\nbelow");
  await button(page, "Cc, Bcc").click();
  const release = await holdUploads(page);
  await typeOnLine(page, 0, "");
  await paste(message(page), "picture");
  await typeOnLine(page, 1, " it");
  await field(page, "Bcc").pressSequentially("secret@");
  release();
  const picture = message(page).locator("div").first().getByRole("img");
  await expect(message(page).getByRole("img")).toHaveAttribute("src", /^http/);
  await page.keyboard.type("elsewhere.example");
  await expect(field(page, "Bcc")).toHaveValue("secret@elsewhere.example");
  await expectText(page, "above\nbelow it");
  await expect(picture).toHaveJSProperty("naturalWidth", 120);

  await page.keyboard.press("ControlOrMeta+Enter");
  const source = await received(page);
  expectPictures(source, 1);
  expect(source).not.toContain("secret@");
});

test("a picture that is deleted, and brought back after Send and Undo, arrives", async ({ page }) => {
  await startMail(page, "Plan", "Look:");
  await paste(message(page), "picture");
  await expect(message(page).getByRole("img")).toHaveAttribute("src", /^http/);
  await page.keyboard.press("Backspace");
  await expect(message(page).getByRole("img")).toBeHidden();
  await button(page, "Send").click();
  await button(page, "Undo").click();
  await expect(message(page)).toBeEditable();
  await message(page).press("ControlOrMeta+z");
  await expect(message(page).getByRole("img")).toBeVisible();
  await button(page, "Send").click();
  expectPictures(await received(page), 1);
});

test("pictures that are copied from another draft and from a mail arrive", async ({ page, person }) => {
  async function copyAll(): Promise<void> {
    await page.keyboard.press("ControlOrMeta+a");
    await page.keyboard.press("ControlOrMeta+c");
  }
  async function pasteOn(line: number, width: number): Promise<void> {
    await goTo(page, "Drafts");
    await page.getByRole("link", { name: "Collage" }).click();
    await expect(field(page, "Subject")).toHaveValue("Collage");
    await typeOnLine(page, line, "");
    await page.keyboard.press("ControlOrMeta+v");
    await expect(message(page).locator("img").first()).toHaveJSProperty("naturalWidth", width);
  }
  const parts = [
    '--b\r\nContent-Type: text/html\r\n\r\n<p>Our logo <img src="cid:logo"> is new</p>',
    `--b\r\nContent-Type: image/png\r\nContent-ID: <logo>\r\nContent-Transfer-Encoding: base64\r\n\r\n${PIXEL}`,
    "--b--",
  ];
  await deliver(
    person.email,
    mail({ Subject: "Logo", "Content-Type": "multipart/related; boundary=b" }, parts.join("\r\n")),
  );
  await startMail(page, "Collage", "first\nsecond");

  await steps.startDraft(page, "Source", "Look:");
  await paste(message(page), "picture");
  await expect(message(page).getByRole("img")).toHaveAttribute("src", /^http/);
  await copyAll();
  await pasteOn(1, 120);

  await goTo(page, "All inboxes");
  await row(page, "Logo").getByRole("link").click();
  await steps.mailText(page).getByText("Our logo").click();
  await copyAll();
  await pasteOn(0, 1);

  await button(page, "Send").click();
  expectPictures(await received(page), 2);
});

test("Ctrl+Enter on half a name sends to nobody, though someone is suggested", async ({ page }) => {
  await goTo(page, "Contacts");
  await page.getByRole("link", { name: "New", exact: true }).click();
  await field(page, "Name").fill("Caterer");
  await field(page, "Mail address 1").fill(recipient);
  await button(page, "Save").click();
  await expect(button(page, "Write")).toBeVisible();
  await steps.startDraft(page, "Salaries", "Confidential");
  await field(page, "To").pressSequentially("cat");
  await expect(page.getByRole("listbox").getByRole("option")).toHaveText([/Caterer/]);
  await page.keyboard.press("ControlOrMeta+Enter");
  await expect(alert(page, "“cat” is not a mail address")).toBeVisible();
  await expect(chips(page)).toHaveText(["cat"]);
});

test("a forward keeps remote pictures for the recipient, and loads them only when asked", async ({ page, person }) => {
  const asked = new Set<string>();
  const server = createServer((request, response) => {
    asked.add(request.url ?? "");
    response.writeHead(200, { "Content-Type": "image/png" }).end(Buffer.from(PIXEL, "base64"));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const host = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const others = `<p>More <img srcset="${host}/srcset 1x"></p>
    <table background="${host}/background"><tr><td>cell</td></tr></table>
    <p style="color: red; background: url(${host}/css)">styled</p>
    <p style="background: u\\72l(${host}/escaped)">escaped</p>
    <p style="background: image-set('${host}/set' 1x)">set</p>
    <p style="--picture: url(${host}/variable); background: var(--picture)">variable</p>`;
  const paths = ["/background", "/css", "/escaped", "/set", "/srcset", "/ticket", "/variable"];
  try {
    const html = `<p>Your code: <img alt="Code" src="${host}/ticket"></p>`;
    await deliver(person.email, mail({ Subject: "Ticket", "Content-Type": "text/html" }, html));
    await row(page, "Ticket").getByRole("link").click();
    await button(page, "Forward").click();
    await expect(message(page)).toContainText("Your code");
    await steps.addRecipient(page, recipient);
    await expectSaved(page);

    // As another program may store it. A browser would tidy these up on their way through the clipboard.
    await page.route("**/graphql", (route) => {
      const postData = route.request().postData();
      return route.fallback({ postData: postData?.replace("OTHERS", JSON.stringify(others).slice(1, -1)) });
    });
    await typeOnLine(page, 0, "");
    await page.keyboard.insertText("OTHERS");
    await expect(message(page)).toContainText("variable");
    await page.unrouteAll();
    await typeOnLine(page, 0, "Here it is.");
    await expectSaved(page);
    await steps.photograph(page, "remote");
    await button(page, "History").click();
    await expect(page.getByRole("insertion").first()).toBeVisible();

    await button(page, "Send").click();
    const source = await received(page);
    expect(paths.filter((path) => !source.includes(host + path))).toEqual([]);
    expect(source).not.toContain("data-held");
    await goTo(page, "Delivery status");
    await page.getByRole("link", { name: "Fwd: Ticket" }).click();
    await expect(page.locator(".composer iframe").contentFrame().locator("body")).toContainText("Your code");
    await steps.photograph(page, "sent");
    expect([...asked]).toEqual([]);

    await button(page, "Show pictures").click();
    await expect.poll(() => [...asked].sort()).toEqual(paths);
  } finally {
    server.close();
    server.closeAllConnections();
  }
});

for (const [choice, kept, lost] of [
  ["Keep mine", "Fridays", "Friday13"],
  ["Keep theirs", "Friday13", "Fridays"],
] as const) {
  test(`“${choice}” settles only the word that clashes`, async ({ page }) => {
    await startMail(page, "Lunch", "Hello\nWe meet on Friday\nBye");
    const second = await steps.openSecondTab(page);
    const save = await steps.holdNextSave(page, "request");
    await typeOnLine(page, 0, " all");
    await save.held;
    await typeOnLine(page, 1, "s");
    await field(page, "Subject").fill("Team lunch");
    await typeOnLine(second, 1, "13");
    await typeOnLine(second, 2, " now");
    await steps.addRecipient(second, "kim@d.example");
    await expectSaved(second);
    save.release("lost");

    const conflict = page.getByRole("region", { name: "Conflict" });
    await expect(conflict.getByRole("insertion")).toHaveText(["Fridays"]);
    await expect(conflict.getByRole("deletion")).toHaveText(["Friday13"]);
    await steps.photograph(page, "conflict");
    await button(page, choice).click();
    for (const tab of [page, second]) {
      await expectText(tab, `Hello all\nWe meet on ${kept}\nBye now`);
      await expect(field(tab, "Subject")).toHaveValue("Team lunch");
      await expect(chips(tab)).toHaveText([recipient, "kim@d.example"]);
    }
    await button(page, "History").click();
    await steps.chooseSave(page, 0);
    await expect(page.getByRole("deletion").filter({ hasText: lost })).toBeVisible();
  });
}
