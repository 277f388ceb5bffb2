// The frame around a mail holds even what the gateway has let through. On `postern dev`, with no service.

import { expect } from "@playwright/test";
import { withFirefox } from "../../testing/firefox";
import { test } from "./fixtures";
import { mailText, row } from "./steps";

const NOTHING_GOT_THROUGH = { mode: "CSS1Compat", pictureLoads: false, scriptRuns: false };

/** Runs in the page. The app's own policy allows this picture, so only the frame's can stop it. */
async function plant(): Promise<typeof NOTHING_GOT_THROUGH> {
  const mail = document.querySelector("iframe")?.contentDocument;
  if (!mail) throw new Error("No mail is open.");
  const picture = Object.assign(mail.createElement("img"), { src: `${location.origin}/icon-192.png` });
  const script = Object.assign(mail.createElement("script"), { textContent: "document.title = 'ran'" });
  mail.body.append(picture, script);
  const [{ status }] = await Promise.allSettled([picture.decode()]);
  return { mode: mail.compatMode, pictureLoads: status === "fulfilled", scriptRuns: mail.title === "ran" };
}

test("a mail's frame loads no picture and runs no script", async ({ browser, devSite }) => {
  // A page of its own, since the usual one fails a test on any violation of a policy.
  const page = await browser.newPage();
  await page.goto(devSite.app);
  await row(page, "Planning the launch").getByRole("link").click();
  await expect(mailText(page)).toContainText("Ten it is.");
  expect(await page.evaluate(plant)).toEqual(NOTHING_GOT_THROUGH);
  await page.close();
});

test("nor does it in Firefox", async ({ devSite }) => {
  await withFirefox(async (page) => {
    page.setDefaultTimeout(60_000);
    await page.goto(devSite.app);
    await page.locator("a ::-p-text(Planning the launch)").click();
    await page.waitForFunction(() => document.querySelector("iframe")?.contentDocument?.body.textContent);
    expect(await page.evaluate(plant)).toEqual(NOTHING_GOT_THROUGH);
  });
});
