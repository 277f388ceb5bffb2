import { expect } from "@playwright/test";
import { adminOf, issuer as issuerOfAnotherRealm } from "../../testing/keycloak";
import { Dovecot, MASTER_PASSWORD } from "./dovecot";
import { EXAMPLE_ISSUER, manual, type Lines } from "./manual";
import { test, type Site } from "./site";

const master = (password: string) => ({ POSTERN_MAIL__STORE__MASTER_USER: "postern", POSTERN_MAIL__STORE__MASTER_PASSWORD: password });

/** Its faults and its lines about the store, for a Dovecot with the master login and with these lines changed. */
async function doctor(site: Site, changed: Partial<Lines>, settings: Record<string, string>, ...args: string[]): Promise<string[]> {
  const dovecot = await Dovecot.start(site.issuer, [site.addressOf("ann")], { master: manual.master, ...changed });
  const urls = {
    POSTERN_MAIL__STORE__IMAP_URL: `imap://localhost:${dovecot.imapPort}`,
    POSTERN_MAIL__STORE__SIEVE_URL: `sieve://localhost:${dovecot.sievePort}`,
  };
  const { code, stdout } = await site.run({ ...urls, ...settings }, "doctor", ...args).then(
    (stdout) => ({ code: 0, stdout }),
    (error: unknown) => error as { code: number; stdout: string },
  );
  await dovecot.stop();
  expect(code, stdout).toBe(/^FIX/m.test(stdout) ? 1 : 0);
  return stdout.split("\n").filter((line) => /^(FIX|ok +(mail store|rules):)/.test(line));
}

test("doctor signs in with a token and with the master login, and names the setting at fault", async ({ site }) => {
  const { token, address } = await site.signIn("ann");
  const [withToken, right] = [["--token", token], master(MASTER_PASSWORD)];
  const faults: [string, Partial<Lines>, Record<string, string>, string[]][] = [
    ["master_password", {}, master("wrong"), []],
    ["acl_user", { master: manual.master.replace("acl_user = %u", "") }, right, []],
    ["auth_mechanisms", { tokens: manual.tokens.replace(/^auth_mechanisms.*/, "") }, {}, []],
    ["tokeninfo_url", { oauth2: manual.oauth2.replace(EXAMPLE_ISSUER, issuerOfAnotherRealm) }, {}, withToken],
    ["`protocols` has sieve", { sieve: manual.sieve.replace("lmtp sieve", "lmtp") }, {}, withToken],
  ];
  const [good, ...found] = await Promise.all([
    doctor(site, {}, right, ...withToken),
    ...faults.map(([, changed, settings, args]) => doctor(site, changed, settings, ...args)),
  ]);

  const lists = `ok    rules: ManageSieve lists the scripts of ${address}.`;
  expect(good).toEqual(["their token", "the master login"].flatMap((way) => [`ok    mail store: It opens the inbox of ${address} with ${way}.`, lists]));
  expect(found.map((lines) => lines.filter((line) => line.startsWith("FIX")))).toEqual(faults.map(([setting]) => [expect.stringContaining(setting)]));
});

test("doctor fails a realm in which people can choose an e-mail without verifying it", async ({ site }) => {
  await adminOf(site.realm, "PUT", "", { verifyEmail: false });
  const refused = site.run({}, "doctor").finally(() => adminOf(site.realm, "PUT", "", { verifyEmail: true }));
  await expect(refused).rejects.toMatchObject({ stdout: expect.stringMatching(/^FIX +mail store: .*Verify email/m) });
});
