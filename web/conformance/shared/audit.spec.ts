import { expect } from "@playwright/test";
import { deliver, mail, mailsTo } from "../../app/tests/mail";
import { SECRET, unique } from "./accounts";
import { register, startReceiver } from "./receiver";
import { ALL, test } from "./site";

// That each opening, change and send has an entry, and that nothing changes one, is part of rights.spec.ts.

/** Not that test's mark, as the two may share a site. */
const MARK = "Xylophone";

test("every admin's mutation and each Bonnie read is logged, and outlives the user", async ({ site }) => {
  const [admin, ann] = [await site.person("admin", { roles: ["postern-admin"] }), await site.person("ann")];
  await ann.ask("{ me { id } }");
  const done: string[] = [];
  /** Returns the id in the payload's `object`. */
  async function act(field: string, object = ""): Promise<string> {
    const data = await admin.ask(
      `mutation { ${field} { ${object && `${object} { id }`} userErrors { reason message } } }`,
    );
    done.push(/\w+/.exec(field)?.[0] ?? "");
    return `id: "${/"id":"(.*?)"/.exec(JSON.stringify(data))?.[1] ?? ""}"`;
  }
  const [name, support] = [unique("new"), site.address("support")];
  const user = await act(`userCreate(input: { username: "${name}", email: "${site.address("new")}" })`, "user");
  await act(`userInvite(${user})`);
  await act(`userUpdate(${user}, input: { firstName: "${MARK}" })`);
  await act(`userSetAliases(${user}, addresses: ["${site.address("alias")}"])`);
  await act(`userSetLocalAddress(${user}, address: "${site.address("other")}")`);
  await act(`userRetryProvisioning(${user})`);
  await act(`userDelete(${user})`);
  await act(
    `userCreate(input: { username: "${unique("new")}", email: "${site.address("new")}", password: "${SECRET}" })`,
  );
  await act("usersSync");
  const notice = `kind: TEST, data: { text: "${MARK}" }, addresses: ["${site.address("refuse")}"]`;
  await act(
    `notificationCancel(${await act(`notificationEnqueue(input: { ${notice}, sendAfter: "${new Date(Date.now() + 3_600_000).toISOString()}" })`, "notification")})`,
  );
  const refused = await act(`notificationEnqueue(input: { ${notice} })`, "notification");
  await expect.poll(() => admin.attempt("{ outbox(status: FAILED, kind: TEST) { totalCount } }")).toContain(":1");
  await act(`notificationRetry(${refused})`);
  const imap = `{ host: "localhost", port: 10993, security: TLS, username: "${support}", password: "secret" }`;
  const mailbox = await act(
    `sharedMailboxSave(input: { address: "${support}", signature: "${MARK}", imap: ${imap}, grants: [] })`,
    "sharedMailbox",
  );
  await act(`sharedMailboxDelete(${mailbox})`);

  const { __type } = await admin.ask<{ __type: { fields: { name: string; description: string }[] } }>(
    '{ __type(name: "Mutation") { fields { name description } } }',
  );
  const admins = __type.fields.filter(({ description }) => /^For (an admin|a notifier)/.test(description));
  expect(new Set(done)).toEqual(new Set(admins.map((field) => field.name)));
  const entries = await site.audit({ actor: admin.name });
  expect(entries.map(({ action }) => action)).toEqual(done);
  expect(entries.slice(0, 7).map(({ target }) => target)).toEqual(Array(7).fill(name));
  expect(JSON.stringify(entries)).not.toMatch(new RegExp(`${MARK}|${SECRET}|secret`));

  await site.rpc(ann, { jsonrpc: "2.0", id: 1, method: "user.get", params: { uid: ann.id } });
  await site.admin.ask(`mutation { userDelete(id: "${admin.id}") { userErrors { reason } } }`);
  expect(await site.audit({ actor: admin.name })).toEqual(entries);
  expect(await site.audit({ target: ann.name })).toMatchObject([
    { actor: "bonnie", action: "read", detail: { calls: [{ method: "user.get", uid: ann.id }] } },
  ]);
  expect(await ann.attempt("{ auditEvents { nodes { id } } }")).toContain("FORBIDDEN");
});

test("the log says who erased which mail, and holds no subject, text or secret", async ({ site }) => {
  const [support, customer, bot] = [site.address("support"), site.address("customer"), await site.program("bot")];
  const id = await site.share(support, { clientId: bot.name, rights: ALL });
  using receiver = await startReceiver();
  const secret = await register(bot, id, `${receiver.url}?key=${MARK}`, "DRAFT_FAILED");
  await deliver(support, mail({ From: customer, Subject: MARK, "Message-ID": "<complaint@elsewhere.example>" }, MARK));
  const listed = await bot.attempt(`{ messages(identityIds: ["${id}"]) { nodes { id subject } } }`);
  const message = /"id":"(.*?)"/.exec(listed)?.[1] ?? "";
  await bot.ask(`{ message(id: "${message}") { text } }`);
  const draft = crypto.randomUUID();
  await bot.ask(`mutation {
    draftReply(messageId: "${message}", id: "${draft}") { userErrors { reason } }
    draftSend(id: "${draft}", revision: 1) { userErrors { reason } }
  }`);
  await expect.poll(() => mailsTo(customer)).toHaveLength(1);
  await bot.ask(`mutation { messagesDelete(ids: ["${message}"], forever: true) { userErrors { reason } } }`);

  const messageIds = [expect.stringContaining("complaint@elsewhere.example")];
  expect(await site.audit({ target: support, actor: bot.name })).toMatchObject([
    { action: "webhookCreate" },
    { action: "read", detail: { messageIds } },
    { action: "read", detail: { messageIds } },
    { action: "draftSend", detail: { draftId: draft } },
    { action: "messagesDelete", detail: { messageIds, erase: true } },
  ]);
  const stored = await site.sql("SELECT * FROM audit_events");
  for (const hidden of [MARK, secret.replace("whsec_", ""), bot.token]) expect(stored).not.toContain(hidden);
});
