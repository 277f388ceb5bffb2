import { expect } from "@playwright/test";
import { test } from "./fixtures";
import { mailedLink } from "./mail";
import { admin, newPerson } from "./realm";
import { alert, button, field, fillKeycloakLogin, photograph, signIn } from "./steps";

test("a mailed link signs a person up, and survives a taken username", async ({
  page,
  site,
  person: other,
}) => {
  const person = newPerson();
  await page.goto(site.app);
  await page.getByRole("link", { name: "Create an account" }).click();
  await field(page, "Mail address").fill(person.email);
  await button(page, "Mail me a link").click();
  await expect(page.getByRole("heading", { name: "Check your mail" })).toBeVisible();

  await page.goto(await mailedLink(person.email, `${site.app}/signup`));
  await field(page, "First name").fill("New");
  await field(page, "Last name").fill("Writer");
  await field(page, "Username").fill(other.username);
  await field(page, "Password").fill(person.password);
  await button(page, "Create account").click();
  await expect(page.getByRole("alert")).toContainText("Username: Another user has this already.");
  await photograph(page, "signup");

  await field(page, "Username").fill(person.username);
  await button(page, "Create account").click();
  await page.getByRole("link", { name: "Sign in" }).click();
  await fillKeycloakLogin(page, person);
  await expect(page.getByText("New Writer")).toBeVisible();

  const created = (await (await admin("GET", `/users?exact=true&username=${person.username}`)).json()) as {
    id: string;
  }[];
  for (const { id } of created) await admin("DELETE", `/users/${id}`);
});

test("a mailed link sets a new password once, and then says at once that it is used", async ({ page, site, person }) => {
  const password = "another long password";
  await page.goto(site.app);
  await page.getByRole("link", { name: "Forgot your password?" }).click();
  await field(page, "Mail address").fill(person.email);
  await button(page, "Mail me a link").click();
  const link = await mailedLink(person.email, `${site.app}/reset`);

  // It is open in a second tab when the first uses it.
  const late = await page.context().newPage();
  for (const tab of [late, page]) {
    await tab.goto(link);
    await field(tab, "New password").fill(tab === page ? password : "a third long password");
  }
  await button(page, "Set password").click();
  await expect(page.getByRole("heading", { name: "Your password is set" })).toBeVisible();
  await expect(page).toHaveURL(`${site.app}/reset`);
  await button(late, "Set password").click();
  await expect(alert(late, "has been used or has expired")).toBeVisible();

  await page.goto(link);
  await expect(alert(page, "has been used or has expired")).toBeVisible();
  await expect(field(page, "New password")).toHaveCount(0);

  await signIn(page, site.app, { ...person, password });
});

test.describe("with an OAuth provider", () => {
  test.use({ withProvider: true });

  test("an account is connected through its provider, and a refusal is explained", async ({
    page,
    site,
    person,
  }) => {
    await signIn(page, site.app, person);
    await page.goto(`${site.app}/oauth?error=access_denied&state=any`);
    await expect(alert(page, "did not give access")).toBeVisible();
    await page.goto(`${site.app}/oauth?state=unknown&code=unknown`);
    await expect(page.getByRole("heading", { name: "Not connected" })).toBeVisible();

    await page.getByRole("link", { name: "Try again" }).click();
    await expect(button(page, "Connect with Acme")).toBeVisible();
    await photograph(page, "add-account");
    await field(page, "Mail address").fill(`${person.username}@home.example`);
    await button(page, "Continue").click();
    await expect(page.getByText("no password is needed")).toBeVisible();

    // Keycloak plays the provider too. It knows the person already, and names their address itself.
    await button(page, "Connect with Acme").click();
    await expect(page.getByRole("heading", { name: `${person.email} is connected` })).toBeVisible();
    await expect(page.getByRole("main").getByRole("listitem")).toHaveText([
      "Mailbox (IMAP): Signed in",
      "Sending (SMTP): Signed in",
    ]);
    await expect(page).toHaveURL(`${site.app}/oauth`);
    await page.getByRole("link", { name: "See your accounts" }).click();
    await expect(page.getByText("Signs in with Acme")).toBeVisible();
  });
});
