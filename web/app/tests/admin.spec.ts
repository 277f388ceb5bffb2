import { expect, type Locator } from "@playwright/test";
import { test } from "./fixtures";
import { mailedLink, mailsTo } from "./mail";
import { admin, makeAdmin, unique } from "./realm";
import { alert, button, field, goTo, lastAction, signIn } from "./steps";

test("an admin invites, changes and deletes a user, and looks after the queue, by keyboard", async ({
  page,
  site,
  person,
}) => {
  const username = unique("invited");
  const [email, alias] = [`${username}@home.example`, `${unique("desk")}@example.org`];
  const link = (name: string) => page.getByRole("main").getByRole("link", { name });
  const press = (control: Locator) => control.press("Enter");
  async function inKeycloak<Found>(below = ""): Promise<Found | undefined> {
    const [user] = (await (await admin("GET", `/users?exact=true&username=${username}`)).json()) as { id: string }[];
    return user && ((await (await admin("GET", `/users/${user.id}${below}`)).json()) as Found);
  }
  const roles = async () => (await inKeycloak<{ name: string }[]>("/role-mappings/realm"))?.map(({ name }) => name);
  page.on("dialog", (dialog) => void dialog.accept());
  await makeAdmin(person.path);
  await signIn(page, site.app, person);
  await goTo(page, "Administration");

  await test.step("a new user gets a role and an invitation, and then another", async () => {
    await press(link("Add user"));
    await field(page, "First name").fill("Ina");
    await field(page, "Username").fill(person.username);
    await field(page, "Mail address").fill(email);
    await field(page, "postern-admin").press("Space");
    await press(button(page, "Add user"));
    await expect(page.getByRole("alert")).toContainText("Username: ");
    await expect(field(page, "Username")).toBeFocused();
    await field(page, "Username").fill(username);
    await page.keyboard.press("Enter");
    await expect(page.getByRole("heading", { name: "Ina" })).toBeVisible();
    expect(await roles()).toContain("postern-admin");
    await mailedLink(email, `${site.app}/reset`);
    await press(button(page, "Send a new invitation"));
    await expect.poll(async () => (await mailsTo(email)).filter((text) => text.includes("#token="))).toHaveLength(2);
  });

  await test.step("their profile, roles and addresses are changed", async () => {
    await field(page, "Last name").fill("Vited");
    await field(page, "postern-admin").press("Space");
    await press(button(page, "Save"));
    await expect(page.getByRole("heading", { name: "Ina Vited" })).toBeVisible();
    expect(await roles()).not.toContain("postern-admin");

    await field(page, "Aliases").fill(`${alias}\n${person.email}`);
    await press(button(page, "Save aliases"));
    await expect(alert(page, person.email)).toBeVisible();
    await field(page, "Aliases").fill(alias);
    await press(button(page, "Save aliases"));
    await expect(button(page, "Save aliases")).toBeEnabled();
    await field(page, "Main address").fill(`new-${username}@example.org`);
    await press(button(page, "Change address"));
    await expect(button(page, "Change address")).toBeEnabled();
    await press(button(page, "Disable"));
    await expect(button(page, "Enable")).toBeFocused();
    expect(await inKeycloak()).toMatchObject({ enabled: false });

    await press(link("Back"));
    await field(page, "Search").fill(username);
    await expect(page.getByRole("list", { name: "Users" }).getByRole("listitem")).toHaveText([/Ina Vited.*Disabled/]);
    await press(link("Ina Vited"));
    await expect(field(page, "Aliases")).toHaveValue(alias);
    await expect(field(page, "Main address")).toHaveValue(`new-${username}@example.org`);
  });

  await test.step("failed provisioning is shown, and can be tried again", async () => {
    // This site provisions nothing, so the failure is made up.
    const failed = JSON.stringify([{ target: "leantime", status: "FAILED", lastError: "No answer." }]);
    await page.route("**/graphql", async (route) => {
      const body = await (await route.fetch()).text();
      await route.fulfill({ contentType: "application/json", body: body.replace(/(?<="provisioning":)\[]/, failed) });
    });
    await page.reload();
    const card = page.getByRole("region", { name: "Accounts in other systems" });
    await expect(card.getByRole("listitem")).toHaveText(/leantime.*No answer.*Failed/);
    const retried = page.waitForResponse((reply) => /"RetryProvisioning"/.test(reply.request().postData() ?? ""));
    await press(button(card, "Try again"));
    expect(await (await retried).json()).toEqual({ data: { userRetryProvisioning: { userErrors: [] } } });
    await page.unrouteAll({ behavior: "wait" });
  });

  await test.step("they are deleted", async () => {
    await press(button(page, "Delete user"));
    await expect(lastAction(page)).toContainText("Ina Vited was deleted.");
    expect(await inKeycloak()).toBeUndefined();
  });

  await test.step("a planned notification is cancelled, and a failed one is tried again", async () => {
    const entry = (address: string) => page.getByRole("main").getByRole("listitem").filter({ hasText: address });
    async function enqueue(address: string, after = "") {
      await press(button(page, "Send a notification"));
      await field(page, "To").fill(address);
      await field(page, "Not before").fill(after);
      await press(button(page, "Add to the queue"));
      await expect(entry(address)).toBeVisible();
    }
    const [refused, later] = [`${unique("refuse")}@home.example`, `${unique("later")}@home.example`];
    await press(link("Notification queue"));
    await enqueue(refused);
    await enqueue(later, new Date(Date.now() + 3 * 86_400_000).toISOString().slice(0, 16));
    await press(button(entry(later), "Cancel"));
    await expect(entry(later)).toContainText("Cancelled");
    await field(page, "Status").selectOption("Failed");
    await expect(entry(later)).toHaveCount(0);
    await expect(entry(refused)).toContainText("550");
    const retried = page.waitForResponse((reply) => /"RetryNotification"/.test(reply.request().postData() ?? ""));
    await press(button(entry(refused), "Try again"));
    expect(await (await retried).json()).toEqual({ data: { notificationRetry: { userErrors: [] } } });
  });
});
