// Signing out, and in as someone else, with real Keycloak.
// The site's gateway polls no events and gets no back-channel logout.

import { expect, type Page } from "@playwright/test";
import { issuer } from "../../testing/keycloak";
import { test, type Site } from "./fixtures";
import { deliver, mail, mailedLink } from "./mail";
import { addPerson, admin, newPerson, type Person } from "./realm";
import { hold } from "./requests";
import { alert, button, field, fillKeycloakLogin, photograph, row, signIn } from "./steps";

const keycloak = `${new URL(issuer).origin}/**`;
const sidebar = (page: Page) => page.getByRole("navigation", { name: "Main" });
const signInButton = (page: Page) => button(page, "Sign in");

/** Signs in, opens a second tab, and gives that and its token. */
async function signInTwice(page: Page, site: Site, person: Person): Promise<{ other: Page; token: string }> {
  await signIn(page, site.app, person);
  const other = await page.context().newPage();
  const request = other.waitForRequest((one) => one.url().startsWith(site.api) && "authorization" in one.headers());
  await other.goto(`${site.app}/contacts`);
  await expect(sidebar(other)).toBeVisible();
  return { other, token: (await request).headers().authorization ?? "" };
}

async function statusWith(token: string, { api }: Site): Promise<number> {
  const headers = { Authorization: token, "Content-Type": "application/json" };
  return (await fetch(`${api}/graphql`, { method: "POST", headers, body: '{"query": "{ me { id } }"}' })).status;
}

test("signing out ends the token at once, and clears the other tabs", async ({ page, site, person }) => {
  const { other, token } = await signInTwice(page, site, person);
  expect(await statusWith(token, site)).not.toBe(401);
  await button(page, "Sign out").click();
  for (const tab of [page, other]) {
    await expect(signInButton(tab)).toBeVisible();
    expect(await tab.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).not.toContain("eyJhbGci");
  }
  expect(await statusWith(token, site)).toBe(401);
  await signInButton(other).click();
  await fillKeycloakLogin(other, person);
});

test("signing out forgets the actions that are under way", async ({ page, site, person }) => {
  const stored = () => page.evaluate(() => sessionStorage.getItem("postern.open-actions"));
  await deliver(person.email, mail({ Subject: "Mooring" }, "Text"));
  await signIn(page, site.app, person);
  await hold(page, "ApplyToMessages");
  await row(page, "Mooring").getByRole("checkbox").check();
  await page.keyboard.press("e");
  expect(await stored()).not.toBeNull();
  await button(page, "Sign out").click();
  await expect(signInButton(page)).toBeVisible();
  expect(await stored()).toBeNull();
});

test("after signing out while Keycloak and the gateway are unreachable, the next visit asks for the password", async ({
  page,
  context,
  site,
  person,
}) => {
  // A form that was left open makes Keycloak use a session's id again.
  await page.goto(`${site.app}/mail`);
  await expect(page.locator("#kc-login")).toBeVisible();
  const { other, token } = await signInTwice(page, site, person);
  for (const server of [keycloak, `${site.api}/**`]) await context.route(server, (route) => route.abort());
  await button(page, "Sign out").click();
  await expect(alert(page, "You are signed out here.")).toBeVisible();
  await expect(signInButton(other)).toBeVisible();
  await photograph(page, "signed-out");
  await context.unrouteAll();
  expect(await (await admin("GET", `${person.path}/sessions`)).json(), "Keycloak's sessions").toHaveLength(1);

  const later = await context.newPage();
  await later.goto(`${site.app}/contacts`);
  await expect(later.locator("#kc-login")).toBeVisible();
  expect(await statusWith(token, site)).toBe(401);
  await fillKeycloakLogin(later, person);
  await expect(later).toHaveURL(`${site.app}/contacts`);
});

test("signing out while Keycloak is unreachable ends the token, and lets another person in", async ({
  page,
  context,
  site,
  person,
}) => {
  const { token } = await signInTwice(page, site, person);
  await context.route(keycloak, (route) => route.abort());
  await button(page, "Sign out").click();
  await expect(alert(page, "You are signed out here.")).toBeVisible();
  expect(await statusWith(token, site)).toBe(401);
  await context.unrouteAll();

  const next = newPerson();
  const path = await addPerson(next);
  try {
    await signIn(page, site.app, next);
    await expect(page.getByRole("banner")).toContainText(next.email);
  } finally {
    await admin("DELETE", path);
  }
});

test("a session that only the gateway refuses leads to the sign-in form", async ({ page, site, person }) => {
  await signIn(page, site.app, person);
  const json = { errors: [{ message: "This session has been logged out.", extensions: { code: "UNAUTHENTICATED" } }] };
  await page.route(`${site.api}/graphql`, (route) => route.fulfill({ status: 401, json }));
  await page.reload();
  await expect(alert(page, "You are signed out.")).toBeVisible();
  await page.unrouteAll();
  await signInButton(page).click();
  await fillKeycloakLogin(page, person);
});

test("a second person who signs up or sets a password gets a sign-in form", async ({ page, site, person: first }) => {
  const second = newPerson();
  async function followLink(path: string, email: string) {
    await page.goto(`${site.app}${path}`);
    await field(page, "Mail address").fill(email);
    await button(page, "Mail me a link").click();
    await page.goto(await mailedLink(email, `${site.app}${path}`));
  }
  async function signInAs(person: Person) {
    await page.getByRole("link", { name: "Sign in" }).click();
    await fillKeycloakLogin(page, person);
    await expect(page.getByRole("banner")).toContainText(person.email);
  }

  await signIn(page, site.app, first);
  await followLink("/signup", second.email);
  await field(page, "First name").fill("Second");
  await field(page, "Last name").fill("Writer");
  await field(page, "Username").fill(second.username);
  await field(page, "Password").fill(second.password);
  await button(page, "Create account").click();
  try {
    await signInAs(second);

    // An invitation leads to the same page.
    const password = "another long password";
    await followLink("/reset", first.email);
    await field(page, "New password").fill(password);
    await button(page, "Set password").click();
    await signInAs({ ...first, password });
  } finally {
    const found = await admin("GET", `/users?exact=true&username=${second.username}`);
    for (const { id } of (await found.json()) as { id: string }[]) await admin("DELETE", `/users/${id}`);
  }
});
