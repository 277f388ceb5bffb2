// How a mail is shown and printed. On `postern dev`, with no service.

import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, type Page } from "@playwright/test";
import { test } from "./fixtures";
import { drop, mail } from "./mail";
import { button, mailText, reader, row } from "./steps";

async function open(page: Page, subject: string): Promise<void> {
  await row(page, subject).getByRole("link").click();
  await expect(reader(page).getByRole("heading")).toContainText(subject);
}

/** Nothing of the mail lies outside its frame, or is cut off within it. */
async function expectWhole(page: Page, lastWords: string): Promise<void> {
  await mailText(page).getByText(lastWords).waitFor();
  const excess = () =>
    mailText(page).evaluate(({ ownerDocument: { documentElement: root } }) => [
      root.scrollWidth - root.clientWidth,
      root.scrollHeight - root.clientHeight,
    ]);
  await expect.poll(excess).toEqual([0, 0]);
  const [words, frame] = [mailText(page).getByText(lastWords), reader(page).locator("iframe")];
  const bottom = async (what: typeof words) => ((box) => (box ? box.y + box.height : NaN))(await what.boundingBox());
  expect(await bottom(words)).toBeLessThanOrEqual(await bottom(frame));
}

test("all of a mail shows and fits, its sender's pictures are remembered, and it prints", async ({ page, devSite }) => {
  const waiting: ServerResponse[] = [];
  const picture = (response: ServerResponse) =>
    response
      .writeHead(200, { "Content-Type": "image/svg+xml" })
      .end('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="700"/>');
  const server = createServer(({ url }, response) => (url === "/slow" ? waiting.push(response) : picture(response)))
    .listen(0, "127.0.0.1")
    .unref();
  await once(server, "listening");
  const remote = (name: string) => `<img src="http://127.0.0.1:${(server.address() as AddressInfo).port}/${name}">`;
  const lines = "<p>A line</p>".repeat(40);
  const html = (Subject: string, body: string, From = "Shop <News@Shop.example>") =>
    drop(devSite.dataDir, "alice", mail({ Subject, From, "Content-Type": "text/html" }, body));

  await html(
    "Tall",
    `<div style="height:100vh;overflow:hidden">${lines}<p>Bottom</p></div>
    <details><summary>Terms</summary>${lines}<p>Small print</p></details>`,
  );
  await html(
    "Wide",
    '<table width="600" style="min-width:600px"><tr><td>Left</td><td align="right">Right edge</td></table>',
  );
  await html("Slow", `${remote("slow")}${lines}<p>Below the picture</p>`);
  await html("Second offer", `<p>Cheaper</p>${remote("second")}`);
  await html("Stranger", `<p>Hello</p>${remote("other")}`, "other@shop.example");
  const inline = (name: string, type: string) =>
    `--b\r\nContent-Type: ${type}; name="${name}"\r\nContent-ID: <${name}>\r\n\r\nNo browser shows this.\r\n`;
  const photos = { "a.heic": "image/heic", "b.tiff": "image/tiff", "c.png": "image/png" };
  const shown = Object.keys(photos).map((name) => `<img src="cid:${name}">`);
  const related = Object.entries(photos).map(([name, type]) => inline(name, type));
  await drop(
    devSite.dataDir,
    "alice",
    mail(
      { Subject: "Photos", "Content-Type": "multipart/related; boundary=b" },
      `--b\r\nContent-Type: text/html\r\n\r\n<p>From the trip</p>${shown.join("")}\r\n${related.join("")}--b--`,
    ),
  );
  await page.goto(devSite.app);

  await test.step("a mail as tall as the screen, with a part that unfolds", async () => {
    await open(page, "Tall");
    await expectWhole(page, "Bottom");
    await mailText(page).getByText("Terms").click();
    await expectWhole(page, "Small print");
  });

  await test.step("a newsletter of 600 pixels on a phone", async () => {
    await open(page, "Wide");
    await page.setViewportSize({ width: 375, height: 740 });
    await expectWhole(page, "Right edge");
    await page.setViewportSize({ width: 1440, height: 900 });
  });

  await test.step("an inline picture that no browser shows is a file", async () => {
    await open(page, "Photos");
    await expect(reader(page).getByRole("list", { name: "Attachments" }).getByRole("listitem")).toHaveText([
      /a\.heic/,
      /b\.tiff/,
      /c\.png/,
    ]);
    await expect(mailText(page).locator("img[src]")).toHaveCount(0);
  });

  await test.step("a slow picture hides no text, before or after it has come", async () => {
    await open(page, "Slow");
    await button(page, "Always from this sender").click();
    await expect.poll(() => waiting).toHaveLength(1);
    await expectWhole(page, "Below the picture");
    waiting.forEach(picture);
    await expect(mailText(page).locator("img")).toHaveJSProperty("naturalHeight", 700);
    await expectWhole(page, "Below the picture");
  });

  await test.step("that sender's pictures load unasked from now on, and nobody else's", async () => {
    await open(page, "Stranger");
    await expect(button(page, "Show pictures")).toBeVisible();
    await open(page, "Second offer");
    await expect(mailText(page).locator("img")).toHaveJSProperty("naturalHeight", 700);
    await button(reader(page), "More").click();
    await button(page, "Hide this sender’s pictures again").click();
    await expect(button(page, "Show pictures")).toBeVisible();
  });

  await test.step("a conversation prints with its folded messages, and a message alone", async () => {
    // In place of the browser's dialog, notes what each printout says.
    const printed: string[] = [];
    await page.exposeFunction("onPrint", (text: string) => printed.push(text));
    await page.evaluate(() => {
      function replacePrint({ target }: Event) {
        const within = target instanceof HTMLIFrameElement && target.contentWindow;
        const { onPrint } = window as unknown as { onPrint: (text: string) => void };
        if (within) within.print = () => onPrint(within.document.body.innerText);
      }
      document.addEventListener("load", replacePrint, { capture: true });
    });
    await open(page, "Planning the launch");
    await page.keyboard.press("ControlOrMeta+p");
    await expect
      .poll(() => printed)
      .toEqual([
        expect.stringMatching(/^Planning the launch\s+From: .*Date: .*Can we meet.*Thursday suits me.*Ten it is/s),
      ]);
    await button(reader(page), "More").last().click();
    await button(page, "Print").click();
    await expect.poll(() => printed[1]).toContain("Ten it is");
    expect(printed[1]?.match(/From: /g)).toHaveLength(1);
  });
  server.close();
});
