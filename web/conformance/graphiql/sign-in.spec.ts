import { randomBytes } from "node:crypto";
import path from "node:path";
import { expect, type Page, type Request } from "@playwright/test";
import { connect } from "../../testing/api";
import { startPostern } from "../../testing/process";
import { withDatabase } from "../postgres";
import { isEditorFile } from "./editor-files";
import { test as base } from "./fixtures";
import { result, run, setHeaders, stored, tabs } from "./panes";
import { withRealm, type Realm } from "./realm";

const test = base.extend<object, { realm: Realm }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern.
  realm: [({}, use) => withRealm(use), { scope: "worker", timeout: 120_000 }],

  gateway: ({ realm }, use) =>
    withDatabase(async (url) => {
      const node = await startPostern(["serve"], {
        POSTERN_LISTEN: "127.0.0.1:0",
        POSTERN_DATABASE__URL: url,
        POSTERN_SECRET_KEYS: randomBytes(32).toString("base64"),
        POSTERN_KEYCLOAK__ISSUER: realm.issuer,
        POSTERN_KEYCLOAK__AUDIENCE: "postern",
        POSTERN_MAIL__DOMAIN: "example.org",
        POSTERN_GRAPHIQL__ENABLED: "true",
        POSTERN_GRAPHIQL__CLIENT_ID: "webmail",
      });
      try {
        await use(node.origin);
      } finally {
        await node.stop();
      }
    }),
});

const lifespan = (seconds: number) => ({ "access.token.lifespan": String(seconds) });
const signInButton = (page: Page) => page.getByRole("button", { name: "Sign in with Keycloak" });
const problem = (page: Page) => page.locator("#account").getByRole("alert");
const isRenewal = (request: Request) => Boolean(request.postData()?.includes("grant_type=refresh_token"));
const isStream = (request: Request) => request.headers().accept === "text/event-stream";
const bearer = (request: Request) => request.headers().authorization?.replace("Bearer ", "") ?? "";

test.beforeEach(async ({ page, gateway, realm }) => {
  await realm.updateClient({
    redirectUris: [`${gateway}/graphiql`],
    webOrigins: [gateway],
    consentRequired: false,
    attributes: lifespan(300),
  });
  await page.route(`${new URL(realm.issuer).origin}/**`, (route) => route.continue());
});

async function enterPassword(page: Page) {
  await page.goto("/graphiql");
  await signInButton(page).click();
  await page.getByLabel("Username").fill("alice");
  await page.getByLabel("Password", { exact: true }).fill("alice");
  await page.getByRole("button", { name: "Sign In" }).click();
}

async function signIn(page: Page, read = result(page)) {
  await enterPassword(page);
  await expect(page.getByText("Signed in as alice")).toBeVisible();
  await expect.poll(read).toContain('"username": "alice"');
}

/** Runs the open query, and returns the token that went with it. */
async function tokenOfRun(page: Page): Promise<string> {
  const sent = page.waitForRequest((request) => Boolean(request.postData()?.includes("query Home")));
  await run(page);
  const request = await sent;
  expect((await request.response())?.status()).toBe(200);
  return bearer(request);
}

/** Starts the example subscription, and returns its request once the stream is open. */
async function watchChanges(page: Page): Promise<Request> {
  await tabs(page).filter({ hasText: "WatchChanges" }).click();
  await expect.poll(result(page)).toBe("");
  const opened = page.waitForResponse((response) => isStream(response.request()));
  await run(page);
  return (await opened).request();
}

async function createDraft(gateway: string, realm: Realm, subject: string) {
  const api = connect(gateway, await realm.token());
  const { me } = await api<{ me: { defaultIdentity: { id: string } } }>("{ me { defaultIdentity { id } } }");
  await api("mutation ($input: DraftCreateInput!) { draftCreate(input: $input) { userErrors { message } } }", {
    input: { identityId: me.defaultIdentity.id, subject },
  });
}

test("signs in at Keycloak, runs a query, and stores no token", async ({ page, gateway }, { project }) => {
  const addresses: string[] = [];
  page.on("request", (request) => addresses.push(request.url()));
  await page.goto("/graphiql");
  await expect(page.getByText("Not signed in")).toBeVisible();
  await expect(tabs(page).first()).toBeVisible();
  await page.screenshot({ path: path.join(project.outputDir, "graphiql-signed-out.png") });

  await signIn(page);
  await expect(page).toHaveURL(`${gateway}/graphiql`);
  expect(addresses.join()).toContain("code_challenge_method=S256");
  await page.screenshot({ path: path.join(project.outputDir, "graphiql-signed-in.png") });

  await tokenOfRun(page);
  // Each of Keycloak's tokens starts so.
  expect(addresses.join() + (await stored(page))).not.toContain("eyJhbGci");
  expect(await stored(page)).not.toContain("verifier");

  await page.setViewportSize({ width: 360, height: 740 });
  await expect(page.getByRole("button", { name: "Sign out" })).toBeInViewport({ ratio: 1 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  await page.screenshot({ path: path.join(project.outputDir, "graphiql-signed-in-phone.png") });
});

test("renews a short-lived token, and a subscription outlives it", async ({ page, gateway, realm }) => {
  await realm.updateClient({ attributes: lifespan(8) });
  await signIn(page);
  const first = await watchChanges(page);

  const [second] = await Promise.all([page.waitForRequest(isStream), page.waitForRequest(isRenewal)]);
  expect(bearer(second)).not.toBe(bearer(first));
  await expect(connect(gateway, bearer(first))("{ me { id } }")).rejects.toThrow("it has expired");
  expect(await result(page)()).toBe("");

  await createDraft(gateway, realm, "After the renewal");
  await expect.poll(result(page)).toContain("After the renewal");
});

test("a subscription gets what changed while it was reconnecting", async ({ page, gateway, realm }) => {
  await realm.updateClient({ attributes: lifespan(8) });
  await signIn(page);
  await watchChanges(page);

  await page.route("/graphql", (route) => route.abort());
  await page.waitForEvent("requestfailed", (request) => request.failure()?.errorText === "net::ERR_FAILED");
  await createDraft(gateway, realm, "In the gap");
  await page.unroute("/graphql");
  await expect.poll(result(page)).toContain("In the gap");
});

test("renews before the first request after the machine has slept", async ({ page }) => {
  await page.clock.install();
  await signIn(page);
  const before = await tokenOfRun(page);

  // As in sleep, the time moves and no timer fires.
  await page.clock.pauseAt(Date.now() + 30_000);
  await page.clock.setSystemTime(Date.now() + 600_000);
  expect(await tokenOfRun(page)).not.toBe(before);
});

test("stays signed in while Keycloak is out of reach", async ({ page, realm }) => {
  await realm.updateClient({ attributes: lifespan(8) });
  await signIn(page);
  await page.route("**/token", (route) => route.abort());
  await expect(problem(page)).toContainText("The token is not renewed yet");

  await page.unroute("**/token");
  await expect(problem(page)).toBeEmpty();
  expect(await tokenOfRun(page)).not.toBe("");
});

test("says so when Keycloak has ended the session", async ({ page, realm }) => {
  await realm.updateClient({ attributes: lifespan(8) });
  await signIn(page);
  await watchChanges(page);
  await realm.endAllSessions();
  await expect(problem(page)).toContainText("Your session has ended");
  await expect(signInButton(page)).toBeVisible();
  await expect.poll(result(page)).toContain("Your session has ended");
});

test("signing out clears the screen and ends the session at Keycloak", async ({ page }) => {
  await signIn(page);
  await Promise.all([page.waitForEvent("load"), page.getByRole("button", { name: "Sign out" }).click()]);
  await expect(page.getByText("Not signed in")).toBeVisible();
  await expect(problem(page)).toBeEmpty();
  expect(await result(page)()).toBe("");
  await run(page);
  await expect.poll(result(page)).toContain("UNAUTHENTICATED");

  await signInButton(page).click();
  await expect(page.getByLabel("Password", { exact: true })).toBeVisible();
});

test("signing out without Keycloak ends the token, clears other tabs, and asks for the password next time", async ({
  page,
  gateway,
  realm,
}) => {
  // As on a client that was made by hand.
  await realm.updateClient({ attributes: { "post.logout.redirect.uris": "" } });
  // A form that was left open makes Keycloak use a session's id again.
  await page.goto("/graphiql");
  await signInButton(page).click();
  await expect(page.getByLabel("Username")).toBeVisible();
  await signIn(page);
  const token = await tokenOfRun(page);
  const other = await page.context().newPage();
  await other.route(isEditorFile, (route) => route.abort());
  await other.goto("/graphiql");
  await signInButton(other).click();
  await expect(other.getByRole("region", { name: "Result" })).toContainText("alice");

  await page.route("**/logout", (route) => route.abort());
  await page.getByRole("button", { name: "Sign out" }).click();
  await expect(problem(page)).toContainText("Other apps may still be signed in");
  await expect.poll(result(page)).toBe("");
  await expect(other.getByText("Not signed in")).toBeVisible();
  await expect(other.getByRole("region", { name: "Result" })).toBeEmpty();
  await expect(connect(gateway, token)("{ me { id } }")).rejects.toThrow("401");

  await page.unroute("**/logout");
  await signIn(page);
});

test("shows Keycloak's refusal", async ({ page, realm }, { project }) => {
  await page.setViewportSize({ width: 360, height: 740 });
  await realm.updateClient({ consentRequired: true });
  await enterPassword(page);
  await page.getByRole("button", { name: "No", exact: true }).click();
  await expect(problem(page)).toContainText("Keycloak refused: access_denied");
  await expect(tabs(page).first()).toBeVisible();
  await page.screenshot({ path: path.join(project.outputDir, "graphiql-refused-phone.png") });
});

test("names the web origin that the client lacks", async ({ page, gateway, realm }) => {
  await realm.updateClient({ webOrigins: [] });
  await enterPassword(page);
  await expect(problem(page)).toContainText(`has ${gateway} among its web origins`);
});

test("redeems no code that comes with another state", async ({ page, gateway }) => {
  await page.goto("/graphiql");
  await signInButton(page).click();
  await expect(page.getByLabel("Username")).toBeVisible();
  const addresses: string[] = [];
  page.on("request", (request) => addresses.push(request.url()));

  await page.goto("/graphiql#state=another&code=made-up");
  await expect(problem(page)).toContainText("belongs to no sign-in that began in this tab");
  await expect(page).toHaveURL(`${gateway}/graphiql`);
  expect(addresses.filter((address) => address.endsWith("/token"))).toEqual([]);
});

test("a token under Headers works without signing in", async ({ page, realm }) => {
  await page.goto("/graphiql");
  await setHeaders(page, { Authorization: `Bearer ${await realm.token()}` });
  await run(page);
  await expect.poll(result(page)).toContain('"username": "alice"');
});

test("the plain page signs in too, and keeps its token field", async ({ page }, { project }) => {
  const read = () => page.getByRole("region", { name: "Result" }).innerText();
  await page.setViewportSize({ width: 360, height: 740 });
  await page.route(isEditorFile, (route) => route.abort());
  await signIn(page, read);
  await page.screenshot({ path: path.join(project.outputDir, "plain-signed-in-phone.png"), fullPage: true });

  await page.getByLabel("Access token").fill("my-own");
  await page.getByRole("button", { name: "Run" }).click();
  await expect.poll(read).toContain("The token is refused");
});
