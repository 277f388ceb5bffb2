// The main path in a second engine, on `postern dev`.

import { expect } from "@playwright/test";
import type { KeyInput, Page } from "puppeteer-core";
import { withFirefox } from "../../testing/firefox";
import { test } from "./fixtures";
import { setUndoSeconds } from "./requests";

const MESSAGE = '[role=textbox][aria-label="Message"]';

const click = (page: Page, tag: string, text: string) => page.locator(`${tag}::-p-text(${text})`).click();

async function pressWithControl(page: Page, key: KeyInput): Promise<void> {
  await page.keyboard.down("Control");
  await page.keyboard.press(key);
  await page.keyboard.up("Control");
}

/** What the open mail's frame shows, and whether all of it is in view. */
function shownMail(page: Page) {
  return page.evaluate(() => {
    const frame = [...document.querySelectorAll("iframe")].at(-1);
    const mail = frame?.contentDocument;
    if (!mail?.body) return undefined;
    return {
      text: mail.body.innerText,
      bold: mail.querySelector("b")?.textContent,
      pictures: [...mail.images].map(({ naturalWidth }) => naturalWidth),
      fits: mail.documentElement.scrollHeight <= (frame?.clientHeight ?? 0) + 1,
    };
  });
}

test("in Firefox, a mail is read, and one is written with a pasted picture and sent", async ({ devSite }) => {
  await setUndoSeconds(devSite, 0);
  await withFirefox(async (page) => {
    const errors: unknown[] = [];
    page.on("pageerror", (error) => errors.push(error));
    page.setDefaultTimeout(60_000);
    await page.evaluateOnNewDocument(() => {
      addEventListener("securitypolicyviolation", ({ violatedDirective, blockedURI }) => {
        throw new Error(`${violatedDirective} refused ${blockedURI}`);
      });
    });
    await page.goto(devSite.app);

    await test.step("read", async () => {
      await click(page, "a ", "What to plant");
      await expect.poll(async () => (await shownMail(page))?.pictures[0]).toBeGreaterThan(0);
      await expect.poll(() => shownMail(page)).toMatchObject({ fits: true });
    });

    await test.step("write", async () => {
      await click(page, "button", "Compose");
      await page.waitForSelector("[role=combobox]:focus");
      await page.keyboard.type("alice@example.org");
      await page.keyboard.press("Enter");
      await page.locator(".subject input").fill("From Firefox");
      await page.locator(MESSAGE).click();
      await page.keyboard.type("Doors open at ");
      await pressWithControl(page, "b");
      await page.keyboard.type("nine");
      await pressWithControl(page, "b");
      await page.keyboard.press("Enter");
      await page.evaluate(async () => {
        const canvas = new OffscreenCanvas(120, 60);
        canvas.getContext("2d")?.fillRect(0, 0, 120, 60);
        await navigator.clipboard.write([new ClipboardItem({ "image/png": await canvas.convertToBlob() })]);
      });
      await pressWithControl(page, "v");
      await page.waitForSelector(`${MESSAGE} img[src^=http]`);
      await page.keyboard.press("Enter");
      await page.keyboard.type("Bring a chair.");
      await page.waitForSelector(".save-status::-p-text(Saved)");
      await page.screenshot({ path: test.info().outputPath("firefox-composer.png") });
    });

    await test.step("send, and read what arrives", async () => {
      await pressWithControl(page, "Enter");
      await click(page, "a ", "From Firefox");
      await expect
        .poll(() => shownMail(page))
        .toEqual({
          text: expect.stringMatching(/^Doors open at\snine\s+Bring a chair\.\s*$/),
          bold: "nine",
          pictures: [120],
          fits: true,
        });
    });
    expect(errors).toEqual([]);
  });
});
