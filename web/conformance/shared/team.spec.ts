import { expect } from "@playwright/test";
import { deliver, imap, mail, mailsTo } from "../../app/tests/mail";
import { deliverByLmtp } from "../../testing/lmtp";
import { callerAt, type Caller } from "./caller";
import { pushSubscribe } from "./push";
import { register, startReceiver, webhookCreate, webhooksOf } from "./receiver";
import { ALL, test } from "./site";

interface Message {
  id: string;
  subject: string;
  seen: boolean;
  flagged: boolean;
  keywords: string[];
  source: { link: string };
}

async function listOf(caller: Caller, id: string, role = "INBOX"): Promise<Message[]> {
  const { messages } = await caller.ask<{ messages: { nodes: Message[] } }>(
    `{ messages(identityIds: ["${id}"], role: ${role}) { nodes { id subject seen flagged keywords source { link } } } }`,
  );
  return messages.nodes;
}

async function mailboxesOf(caller: Caller): Promise<string[]> {
  const { sharedMailboxes } = await caller.ask<{ sharedMailboxes: { id: string }[] }>("{ sharedMailboxes { id } }");
  return sharedMailboxes.map(({ id }) => id);
}

/** Returns the draft's id. */
async function reply(caller: Caller, messageId = "", delaySeconds = 0): Promise<string> {
  const { draftReply } = await caller.ask<{ draftReply: { draft: { id: string } } }>(
    `mutation { draftReply(messageId: "${messageId}") { draft { id } userErrors { reason } } }`,
  );
  const { id } = draftReply.draft;
  await caller.ask(
    `mutation { draftSend(id: "${id}", revision: 1, delaySeconds: ${delaySeconds}) { userErrors { reason } } }`,
  );
  return id;
}

function watching(caller: Caller, id: string): Promise<() => string> {
  return caller.listen(
    `subscription { inboxChanges(identityIds: ["${id}"]) { mailbox { unreadCount } arrived { subject } } }`,
  );
}

test("two people and a program work one mailbox", async ({ site }) => {
  const [support, customer, role] = [
    site.address("support"),
    site.address("customer"),
    await site.accounts.role("team"),
  ];
  const [ann, bob] = [await site.person("ann", { roles: [role] }), await site.person("bob")];
  const bot = await site.program("bot");
  const team = [ann, bob, bot];
  const id = await site.share(
    support,
    { role, rights: ALL },
    { userId: bob.id, rights: ALL },
    { clientId: bot.name, rights: ALL },
  );
  await deliver(support, mail({ From: customer, To: support, Subject: "Help" }, "It is broken."));
  const [question] = await listOf(ann, id);

  await test.step("each sees the others' marks at once", async () => {
    const heard = await Promise.all(team.map((member) => watching(member, id)));
    for (const events of heard) await expect.poll(events).toContain('"unreadCount":1');
    const keywords = [];
    for (const member of team) {
      keywords.push(member.name);
      await member.ask(
        `mutation { messagesMark(ids: ["${question?.id ?? ""}"], seen: true, addKeywords: ["${member.name}"]) { userErrors { reason } } }`,
      );
      for (const other of team) expect(await listOf(other, id)).toMatchObject([{ seen: true, keywords }]);
    }
    for (const events of heard) await expect.poll(events).toContain('"unreadCount":0');
  });

  await test.step("replies come from its address and are in its Sent, and only the program's are automatic", async () => {
    using receiver = await startReceiver();
    await register(bot, id, receiver.url, "DRAFT_SENT");
    const drafts = [];
    for (const member of team) {
      drafts.push(await reply(member, question?.id));
      await expect.poll(() => mailsTo(customer)).toHaveLength(drafts.length);
    }
    const replies = await mailsTo(customer);
    for (const one of replies) expect(one).toMatch(new RegExp(`^From: "?Support"? <${support}>$`, "m"));
    expect(replies.map((one) => /^Auto-Submitted: (.*)/m.exec(one)?.[1])).toEqual([
      undefined,
      undefined,
      "auto-replied",
    ]);
    await expect.poll(() => imap(support, "STATUS Gesendet (MESSAGES)")).toContain("MESSAGES 3");
    expect(await listOf(bob, id, "SENT")).toHaveLength(3);
    expect(await ann.ask("{ messages(role: SENT) { totalCount } inbox: messages { totalCount } }")).toEqual({
      messages: { totalCount: 0 },
      inbox: { totalCount: 0 },
    });
    expect(await bob.ask("{ drafts(status: [EDITING, SCHEDULED, SENDING, SENT]) { nodes { id } } }")).toEqual({
      drafts: { nodes: [{ id: drafts[1] }] },
    });
    await expect
      .poll(() => receiver.posts.map(({ body }): unknown => JSON.parse(body)))
      .toMatchObject([{ type: "DRAFT_SENT", data: { identityId: id, draftId: drafts[2] } }]);
  });

  await test.step("the program is no person, and a person who signs in through its client is not the program", async () => {
    expect(await bot.ask("{ me { id } sharedMailboxes { identity { user { username } } } }")).toEqual({
      me: null,
      sharedMailboxes: [{ identity: { user: { username: `service-account-${bot.name}` } } }],
    });
    const account = await site.accounts.person("eve");
    const eve = callerAt(site.node.origin, { ...account, token: await site.accounts.signInThrough(bot, account) });
    expect(await eve.ask("{ me { username } webhooks { id } }")).toEqual({ me: { username: eve.name }, webhooks: [] });
    expect([await mailboxesOf(eve), await listOf(eve, id)]).toEqual([[], []]);
    expect(await eve.attempt(`mutation { ${webhookCreate(id, site.node.origin)} }`)).toContain("FORBIDDEN");
  });

  await test.step("a sync of all users keeps the program, which Keycloak lists with none of them", async () => {
    await site.admin.ask("mutation { usersSync { userErrors { reason } } }");
    expect(await listOf(bot, id)).toHaveLength(1);
  });
});

test("a role in Keycloak gives the mailbox, and its end takes links, subscriptions, webhooks, push and scheduled mail", async ({
  site,
}) => {
  const [support, customer, role] = [
    site.address("support"),
    site.address("customer"),
    await site.accounts.role("team"),
  ];
  const id = await site.share(support, { role, rights: ALL });
  const [ann, bob] = [await site.person("ann"), await site.person("bob")];
  const [oldBot, newBot] = [await site.program("old"), await site.program("new")];
  const arrive = (subject: string) => deliver(support, mail({ From: customer, Subject: subject }, "Hello."));
  expect(await mailboxesOf(ann)).toEqual([]);

  for (const member of [ann, bob, oldBot, newBot]) await site.accounts.setRole(member.id, role, true);
  // With the token that she had before.
  await expect.poll(() => mailboxesOf(ann)).toEqual([id]);
  const [leaving, staying] = [await site.renew(oldBot), await site.renew(newBot)];

  using annsBrowser = await startReceiver();
  using bobsBrowser = await startReceiver();
  using oldReceiver = await startReceiver();
  using newReceiver = await startReceiver();
  const receivers = [annsBrowser, bobsBrowser, oldReceiver, newReceiver];
  await expect.poll(() => mailboxesOf(bob)).toEqual([id]);
  for (const [person, browser] of [
    [ann, annsBrowser],
    [bob, bobsBrowser],
  ] as const) {
    await person.ask(`mutation { ${pushSubscribe(browser.url)} }`);
  }
  await register(leaving, id, oldReceiver.url);
  await register(staying, id, newReceiver.url);
  const heard = await Promise.all([ann, leaving, bob].map((member) => watching(member, id)));
  for (const events of heard) await expect.poll(events).toContain("unreadCount");
  await arrive("Before");
  await expect.poll(() => receivers.map(({ posts }) => posts.length)).toEqual([1, 1, 1, 1]);
  for (const events of heard) await expect.poll(events).toContain("Before");
  const [[annsView], [botsView]] = [await listOf(ann, id), await listOf(leaving, id)];
  const links = () =>
    Promise.all([annsView, botsView].map(async (view) => (await fetch(view?.source.link ?? "")).status));
  expect(await links()).toEqual([200, 200]);
  const scheduled = await reply(ann, annsView?.id, 3600);
  const notices = async () =>
    (await ann.ask<{ notifications: { totalCount: number } }>("{ notifications { totalCount } }")).notifications
      .totalCount;
  const noticesBefore = await notices();

  for (const member of [ann, leaving]) await site.accounts.setRole(member.id, role, false);
  // Neither makes a request, which could be what tells the node.
  await expect.poll(links).toEqual([404, 404]);
  await arrive("After");
  await expect.poll(() => [bobsBrowser.posts.length, newReceiver.posts.length]).toEqual([2, 2]);
  await expect.poll(() => heard[2]?.()).toContain("After");
  // Its hour is up, and Bob's send wakes the queue.
  await site.sql(`UPDATE jobs SET due_at = now(), available_at = now() WHERE subject_id = '${scheduled}'`);
  await reply(bob, annsView?.id);
  await expect.poll(() => ann.attempt(`{ draft(id: "${scheduled}") { status } }`)).toContain("FAILED");
  await expect.poll(() => mailsTo(customer)).toHaveLength(1);

  // She still hears of her own notifications, such as that of the failed send.
  await expect.poll(async () => annsBrowser.posts.length - ((await notices()) - noticesBefore)).toBe(1);
  expect(oldReceiver.posts).toHaveLength(1);
  expect(heard.map((events) => events().includes("After"))).toEqual([false, false, true]);
  // Their tokens still name the role.
  expect([await mailboxesOf(ann), await mailboxesOf(leaving), await webhooksOf(leaving)]).toEqual([[], [], []]);
});

test("a leaver's address is handed over with their rules off, and a shared address is given to no user", async ({
  site,
}) => {
  const [address, home] = [site.address("lea"), site.address("home")];
  const [lea, ann] = [await site.person("lea", { email: address }), await site.person("ann")];
  const { me } = await lea.ask<{ me: { defaultIdentity: { id: string; rules: { version: string } } } }>(
    "{ me { defaultIdentity { id rules { version } } } }",
  );
  await lea.ask(`mutation {
    rulesSet(identityId: "${me.defaultIdentity.id}", baseVersion: "${me.defaultIdentity.rules.version}", rules: [
      { name: "Home", conditions: [{ field: FROM, contains: "@" }], flagged: true, forwardTo: ["${home}"] }
    ]) { userErrors { reason } }
  }`);
  await deliverByLmtp("desk@elsewhere.example", address, mail({ Subject: "Before" }, "Hello."));
  await expect.poll(() => mailsTo(home)).toHaveLength(1);

  const handOver = (taken = address) => site.share(taken, { userId: ann.id, rights: ALL });
  await expect(handOver()).rejects.toThrow("ADDRESS_OF_ACTIVE_USER");
  await expect(handOver(address.toUpperCase())).rejects.toThrow("ADDRESS_OF_ACTIVE_USER");
  const stranger = site.address("stranger");
  await site.accounts.person("never-signed-in", { email: stranger });
  await expect(handOver(stranger)).rejects.toThrow("ADDRESS_OF_ACTIVE_USER");

  await site.accounts.setEnabled(lea.id, false);
  const id = await handOver();
  await deliverByLmtp("desk@elsewhere.example", address, mail({ Subject: "After" }, "Hello."));
  const flags = Object.fromEntries((await listOf(ann, id)).map(({ subject, flagged }) => [subject, flagged]));
  expect(flags).toEqual({ Before: true, After: false });
  expect(await mailsTo(home)).toHaveLength(1);
  expect(await ann.attempt(`{ identity(id: "${id}") { rules { rules { name enabled } } } }`)).toContain(
    '{"name":"Home","enabled":false}',
  );

  for (const field of [
    `userSetLocalAddress(id: "${ann.id}", address: "${address}")`,
    `userSetAliases(id: "${ann.id}", addresses: ["${address}"])`,
  ]) {
    expect(await site.admin.attempt(`mutation { ${field} { userErrors { reason } } }`)).toContain("ADDRESS_IS_SHARED");
  }
  const sales = site.address("sales");
  await handOver(sales);
  await deliver(sales, mail({ Subject: "Order" }, "Hello."));
  await site.admin.ask(`mutation { userUpdate(id: "${lea.id}", input: { enabled: true }) { userErrors { reason } } }`);
  // Keycloak vouches for the shared address as the e-mail of each.
  for (const [claimant, claimed] of [
    [await site.renew(lea), address],
    [await site.person("late", { email: sales }), sales],
  ] as const) {
    expect(await claimant.ask("{ me { email identities { identifier canRead } } messages { totalCount } }")).toEqual({
      me: { email: claimed, identities: [{ identifier: expect.not.stringContaining(claimed), canRead: false }] },
      messages: { totalCount: 0 },
    });
  }
});

test("where the store goes by usernames, a later user of a shared mailbox's name does not get its mail", async ({
  site,
}) => {
  const node = await site.start(undefined, { POSTERN_MAIL__STORE__LOGIN: "username" });
  try {
    const [address, admin] = [site.address("support"), callerAt(node.origin, site.admin)];
    const name = address.replace(/@.*/, "");
    await admin.ask(
      `mutation { sharedMailboxSave(input: { address: "${address}", grants: [] }) { userErrors { reason } } }`,
    );
    const ann = await site.person("ann");
    const id = await site.share(address, { userId: ann.id, rights: ALL });
    await deliver(name, mail({ Subject: "Order" }, "Hello."));
    expect(await listOf(ann, id)).toHaveLength(1);
    const late = callerAt(node.origin, await site.accounts.person("late", { name, email: site.address("late") }));
    expect(await late.ask("{ messages { totalCount } }")).toEqual({ messages: { totalCount: 0 } });
  } finally {
    await node.stop();
  }
});
