import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { expect } from "@playwright/test";
import { imap, mail, mailsTo, servicesDir } from "../../app/tests/mail";
import { unique } from "../../app/tests/realm";
import type { Api } from "../../testing/api";
import { deliverByLmtp } from "../../testing/lmtp";
import { withSqlite } from "./databases";
import { test } from "./fixtures";
import { withRoundcube } from "./server";
import { Session } from "./session";

const RULES = "rules { version rules { name } vacation { enabled } otherScript { name text enabled } }";
const BILLS = `rules: [
  { name: "Bills", conditions: [{ field: SUBJECT, contains: "invoice" }], addKeywords: ["bill"], stop: false }
]`;

interface Rules {
  version: string;
  rules: { name: string }[];
  otherScript: { name: string; text: string; enabled: boolean };
}

async function rulesOf(api: Api): Promise<{ id: string; rules: Rules }> {
  const query = `{ me { defaultIdentity { id ${RULES} } } }`;
  return (await api<{ me: { defaultIdentity: { id: string; rules: Rules } } }>(query)).me.defaultIdentity;
}

async function change(api: Api, mutation: string, given: string): Promise<void> {
  const { id, rules } = await rulesOf(api);
  await api(
    `mutation($id: ID!, $version: String!) {
      ${mutation}(identityId: $id, baseVersion: $version, ${given}) { userErrors { message } } }`,
    { id, version: rules.version },
  );
}

/** From Dovecot's disk, so that no client's reading of it can hide a change. */
function roundcubesScript(address: string): Promise<Buffer> {
  const home = path.join(servicesDir, "dovecot/mailboxes", createHash("md5").update(address).digest("hex"));
  return readFile(path.join(home, "sieve/roundcube.sieve"));
}

/** Delivers a mail from a new sender, since each gets only one automatic reply. Sieve has run when LMTP answers. */
async function outcomeOfMail(address: string): Promise<{ flags: string[]; replies: string[] }> {
  const sender = `${unique("sender")}@elsewhere.example`;
  await deliverByLmtp(sender, address, mail({ From: sender, To: address, Subject: "Urgent invoice" }, "Please pay."));
  const flags = /FETCH \(FLAGS \((.*?)\)/.exec(await imap(address, "EXAMINE INBOX", "FETCH * FLAGS"))?.[1] ?? "";
  return {
    flags: flags.split(" ").filter((flag) => flag && flag !== "\\Recent"),
    replies: (await mailsTo(sender)).map((reply) => /^Subject: (.*)/m.exec(reply)?.[1] ?? reply),
  };
}

test("Roundcube's filters and out-of-office reply run unchanged beside Postern's rules, until switched off", async ({
  site,
  addUser,
}) => {
  const person = await addUser();
  const api = await site.signIn(person);
  await withSqlite((dsn) =>
    withRoundcube({ db_dsnw: dsn }, async (origin) => {
      const session = await Session.signIn(origin, person.email);
      await session.addFlaggingFilter("Eilig – sofort", "urgent");
      await session.setOutOfOffice("Away", 'Zurück am Montag.\r\n.\r\nAsk "Ben".');
    }),
  );
  const written = await roundcubesScript(person.email);
  const otherScript = { name: "roundcube", text: written.toString(), enabled: true };
  expect(otherScript.text).toContain("Zurück am Montag.");
  expect((await rulesOf(api)).rules).toMatchObject({ rules: [], vacation: null, otherScript });

  await change(api, "rulesSet", BILLS);
  expect(await roundcubesScript(person.email)).toEqual(written);
  expect((await rulesOf(api)).rules).toMatchObject({ rules: [{ name: "Bills" }], otherScript });
  expect(await outcomeOfMail(person.email)).toEqual({ flags: ["\\Flagged", "bill"], replies: ["Away"] });

  const ownReply = () => change(api, "vacationSet", 'input: { enabled: true, subject: "Gone", text: "Back soon." }');
  await expect(ownReply(), "two replies to one mail would stop every rule").rejects.toThrow(/"userErrors":\[\{/);

  await change(api, "otherScriptSet", "enabled: false");
  expect((await rulesOf(api)).rules.otherScript).toEqual({ ...otherScript, enabled: false });
  expect(await outcomeOfMail(person.email)).toEqual({ flags: ["bill"], replies: [] });

  await ownReply();
  expect(await outcomeOfMail(person.email)).toEqual({ flags: ["bill"], replies: ["Gone"] });
  expect(await roundcubesScript(person.email)).toEqual(written);
});

test("an out-of-office reply that Roundcube adds to Postern's script stops none of the rules", async ({ site, addUser }) => {
  const person = await addUser();
  const api = await site.signIn(person);
  await withSqlite((dsn) =>
    withRoundcube({ db_dsnw: dsn }, async (origin) => {
      const session = await Session.signIn(origin, person.email);
      await session.addFlaggingFilter("Urgent", "urgent");
      await change(api, "rulesSet", BILLS);
      await session.setOutOfOffice("Away", "Back on Monday.");
    }),
  );
  expect((await rulesOf(api)).rules).toMatchObject({ rules: [], otherScript: { name: "postern", enabled: true } });
  expect(await outcomeOfMail(person.email)).toEqual({ flags: ["\\Flagged", "bill"], replies: ["Away"] });
});
