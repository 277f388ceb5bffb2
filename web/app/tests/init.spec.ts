import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { expect, test } from "@playwright/test";
import { connect } from "../../testing/api";
import { adminOf, server as keycloak } from "../../testing/keycloak";
import { freePort } from "../../testing/port";
import { runPosternWith, startPostern } from "../../testing/process";
import { builtApp } from "./builds";
import { newPerson, unique } from "./realm";
import { button, goTo, signIn } from "./steps";

test("an empty realm, init and serve lead to a sign-in, a created user, a sync, and a logout that ends the token", async ({ page }) => {
  const [realm, person, folder] = [unique("site"), newPerson(), await mkdtemp(path.join(tmpdir(), "postern-init-"))];
  await adminOf("", "POST", "", { realm, enabled: true });
  const { username, email, password } = person;
  const profile = { firstName: "Test", lastName: "Admin", emailVerified: true, enabled: true };
  await adminOf(realm, "POST", "/users", { username, email, credentials: [{ type: "password", value: password }], ...profile });
  let gateway;
  try {
    const api = `http://127.0.0.1:${String(await freePort())}`;
    await runPosternWith(
      { KEYCLOAK_ADMIN: "admin", KEYCLOAK_ADMIN_PASSWORD: "admin" },
      ...["init", "--dir", folder, "--keycloak", keycloak, "--realm", realm, "--admin-user", username],
      ...["--public-url", api, "--mail-domain", "example.org"],
      ...["--relay-url", "smtp://127.0.0.1:10025?tls=none"],
    );
    const config = ["--config", path.join(folder, "postern.toml")];
    const webmail = { POSTERN_WEBMAIL__ENABLED: "true", POSTERN_WEBMAIL__DIRECTORY: builtApp("production") };
    expect(await runPosternWith(webmail, "doctor", ...config)).not.toMatch(/^(FIX|warn)/m);
    // Without events, only the back channel can bring the logout.
    gateway = await startPostern(["serve", ...config], { ...webmail, POSTERN_KEYCLOAK__POLL_INTERVAL: "0s" });

    const request = page.waitForRequest((one) => one.url().startsWith(api) && "authorization" in one.headers());
    await signIn(page, api, person);
    const admin = connect(api, (await request).headers().authorization?.replace("Bearer ", "") ?? "");
    const { userCreate } = await admin<{ userCreate: { user: { id: string } } }>(
      'mutation { userCreate(input: { username: "new", email: "new@home.example" }) { user { id } userErrors { message } } }',
    );
    expect(await (await adminOf(realm, "GET", `/users/${userCreate.user.id}`)).json()).toMatchObject({ username: "new" });

    await adminOf(realm, "POST", "/users", { username: "unseen", enabled: true });
    await goTo(page, "Administration");
    await button(page, "Compare with Keycloak").click();
    await expect(page.getByText("To add: 1.")).toBeVisible();
    await expect(page.getByRole("link", { name: "unseen" })).toHaveCount(0);
    await button(page, "Apply").click();
    await expect(page.getByRole("link", { name: "unseen" })).toBeVisible();

    await button(page, "Sign out").click();
    await expect(button(page, "Sign in")).toBeVisible();
    await expect(admin("{ me { id } }")).rejects.toThrow("logged out");
  } finally {
    await gateway?.stop();
    await adminOf(realm, "DELETE", "");
    await rm(folder, { recursive: true, force: true });
  }
});
