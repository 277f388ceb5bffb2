import { expect, type BrowserContext, type Page, type Worker } from "@playwright/test";
import { wholeChromium } from "../../testing/chromium";
import { test as base } from "./fixtures";
import { deliver, mail } from "./mail";
import { mockPushService, type PushService } from "./push-service";
import { admin, makeAdmin } from "./realm";
import { alert, button, fillKeycloakLogin, goTo, lastAction, mailText, runAs } from "./steps";

const test = base.extend<{ service: PushService }>({
  service: async ({ context }, use) => {
    const service = await mockPushService(context);
    await use(service);
    service.stop();
  },
});
test.use({ launchOptions: wholeChromium(), permissions: [] });

/** The service worker's globals. */
declare const registration: ServiceWorkerRegistration;
declare const clients: object;
declare const NotificationEvent: new (type: string, init: { notification?: Notification }) => Event;

/** Hands pushes to the service worker as the browser's push service would. */
async function deliveryThrough(blank: Page, origin: string): Promise<(data: string) => Promise<unknown>> {
  const devTools = await blank.context().newCDPSession(blank);
  let registrationId = "";
  devTools.on("ServiceWorker.workerRegistrationUpdated", ({ registrations }) => {
    const own = registrations.find(({ scopeURL, isDeleted }) => scopeURL === `${origin}/` && !isDeleted);
    registrationId = own?.registrationId ?? registrationId;
  });
  await devTools.send("ServiceWorker.enable");
  return (data) => devTools.send("ServiceWorker.deliverPushMessage", { origin, registrationId, data });
}

function workerOf(context: BrowserContext): Worker {
  const worker = context.serviceWorkers().at(-1);
  if (!worker) throw new Error("No service worker runs.");
  return worker;
}

function shown(context: BrowserContext): Promise<string[][]> {
  return workerOf(context).evaluate(async () => (await registration.getNotifications()).map(({ title, body }) => [title, body]));
}

/** Only a real click may open or focus a window, so this gives the address that the worker asked to open, if any. */
function click(context: BrowserContext): Promise<unknown> {
  return workerOf(context).evaluate(async () => {
    let opened: string | undefined;
    Object.assign(clients, { openWindow: (address: string) => (opened = address) });
    // On a busy machine, a tab may answer later than the worker would wait.
    Object.assign(globalThis, { setTimeout: () => 0 });
    const [notification] = await registration.getNotifications();
    await new Promise((resolve) => {
      const waitUntil = (work: Promise<unknown>) => work.then(resolve, resolve);
      dispatchEvent(Object.assign(new NotificationEvent("notificationclick", { notification }), { waitUntil }));
    });
    return opened;
  });
}

test("a push shows with the app's tab closed, opens its mail, and never reaches the browser's next user", async ({
  context,
  page: blank,
  site,
  person,
  colleague: next,
  service,
}) => {
  const push = await deliveryThrough(blank, site.app);
  let page = await context.newPage();
  const pushSwitch = () => page.getByRole("switch", { name: "Push to this browser" });
  const workers = () => page.evaluate(async () => (await navigator.serviceWorker.getRegistrations()).length);
  async function flip(result: "on" | "off") {
    await pushSwitch().press("Space");
    await expect(lastAction(page)).toContainText(`Push is ${result} in this browser.`);
  }
  // DevTools does not say whether a push has reached the worker. One that comes twice shows once.
  async function pushUntilShown(data: string, notice: string[]) {
    await expect(async () => {
      await push(data);
      await expect.poll(() => shown(context), { timeout: 5000 }).toEqual([notice]);
    }).toPass({ timeout: 30_000 });
  }
  await makeAdmin(person.path);
  await page.goto(`${site.app}/preferences`);
  await fillKeycloakLogin(page, person);

  await test.step("the browser accepts the manifest and its icons", async () => {
    const devTools = await context.newCDPSession(page);
    expect((await devTools.send("Page.getAppManifest")).errors).toEqual([]);
    // A test's browser context is a private one.
    const { installabilityErrors } = await devTools.send("Page.getInstallabilityErrors");
    expect(installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito")).toEqual([]);
  });

  await test.step("the switch needs the browser's permission, makes a subscription, and ends it", async () => {
    await pushSwitch().press("Space");
    await expect(alert(page, "The browser does not let this site show notifications.")).toBeVisible();
    await expect(pushSwitch()).not.toBeChecked();
    await context.grantPermissions(["notifications"]);
    await flip("on");
    await flip("off");
    expect([service.endpoint(), await workers()]).toEqual([undefined, 0]);
    await flip("on");
  });
  const first = service.endpoint();

  await test.step("with no tab open, new mail shows, and a click opens it", async () => {
    await page.close();
    await deliver(person.email, mail({ Subject: "Schlüssel <b>zum</b> Saal", To: person.email }, "Until six."));
    await pushUntilShown(await service.next(), ["Front desk", "Schlüssel <b>zum</b> Saal"]);
    expect(context.pages().map((tab) => tab.url())).toEqual(["about:blank"]);

    const address = String(await click(context));
    page = await context.newPage();
    const subscribed = page.waitForResponse((reply) => Boolean(reply.request().postData()?.includes("StartPush")));
    await page.goto(site.app + address);
    await expect(mailText(page)).toContainText("Until six.");
    await subscribed;
    expect([service.endpoint(), await shown(context), await page.evaluate(() => caches.keys())]).toEqual([first, [], []]);
  });

  await test.step("a notification opens in the tab that is open", async () => {
    const { id: userId } = (await (await admin("GET", person.path)).json()) as { id: string };
    await runAs(page, "EnqueueNotification", { input: { kind: "TEST", userId } });
    const data = await service.next();
    const { title, body } = JSON.parse(data) as { title: string; body: string };
    await pushUntilShown(data, [title, body]);
    expect(await click(context)).toBeUndefined();
    await expect(page.getByRole("main").getByRole("listitem").filter({ hasText: title })).toBeFocused();
  });

  await test.step("the next user gets none of the first one's, who left without signing out", async () => {
    await page.close();
    await context.clearCookies();
    page = await context.newPage();
    await page.goto(`${site.app}/preferences`);
    await fillKeycloakLogin(page, next);
    await expect.poll(async () => [service.endpoint(), await workers()]).toEqual([undefined, 0]);
    await expect(pushSwitch()).not.toBeChecked();

    await flip("on");
    await deliver(person.email, mail({ Subject: "For the first" }, "Private."));
    await deliver(next.email, mail({ Subject: "For the next" }, "Hello."));
    await pushUntilShown(await service.next(), ["Front desk", "For the next"]);
  });

  await test.step("signing out ends it, and signing in again brings it back", async () => {
    await button(page, "Sign out").click();
    await expect(button(page, "Sign in")).toBeVisible();
    expect([service.endpoint(), await workers()]).toEqual([undefined, 0]);
    await button(page, "Sign in").click();
    await fillKeycloakLogin(page, next);
    await goTo(page, "Preferences");
    await expect(pushSwitch()).toBeChecked();
    await expect.poll(service.endpoint).toBeDefined();
  });
});
