import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "@playwright/test";
import { createClient } from "graphql-ws";
import WebSocket from "ws";
import { mail, mailsTo } from "../../app/tests/mail";
import { connect } from "../../testing/api";
import { adminOf } from "../../testing/keycloak";
import { EXAMPLE_ISSUER, manual } from "./manual";
import { Rules, whenSubject } from "./rules";
import { test, type Person, type Site } from "./site";

const SENDER = "desk@elsewhere.example";
const SIGN_OUT = "mutation { signOut { userErrors { message } } }";
const often = { intervals: [100] };

async function inbox({ api }: Pick<Person, "api">): Promise<{ id: string; subject: string; text: string }[]> {
  type Messages = { complete: boolean; nodes: { id: string; subject: string; text: string }[] };
  let messages: Messages | undefined;
  // On a busy machine, a list may be given before the sign-in has ended.
  await expect(async () => {
    ({ messages } = await api<{ messages: Messages }>("{ messages { complete nodes { id subject text } } }"));
    expect(messages.complete).toBe(true);
  }).toPass({ ...often, timeout: 30_000 });
  return messages?.nodes ?? [];
}

/** Returns the draft's id. */
async function send({ api, identityId }: Person, to: string, subject: string, delaySeconds = 0): Promise<string> {
  const { draftCreate } = await api<{ draftCreate: { draft: { id: string; revision: number } } }>(
    "mutation ($input: DraftCreateInput!) { draftCreate(input: $input) { draft { id revision } userErrors { message } } }",
    { input: { identityId, subject, body: "Hello", participants: [{ type: "TO", address: to }] } },
  );
  await api(
    "mutation ($id: ID!, $revision: Int!, $delaySeconds: Int!) { draftSend(id: $id, revision: $revision, delaySeconds: $delaySeconds) { userErrors { message } } }",
    { ...draftCreate.draft, delaySeconds },
  );
  return draftCreate.draft.id;
}

test("init prints the manual's lines for Dovecot", ({ site }) => {
  const printed = site.printedByInit.replaceAll(site.issuer, EXAMPLE_ISSUER);
  expect(printed).toContain(`99-postern.conf:\n\n${manual.tokens}\nIn `);
  expect(printed).toContain(`postern-oauth2.conf.ext:\n\n${manual.oauth2}\nGive `);
  expect(printed).toContain(`\`${manual.forOtherPassdbs.trim()}\``);
});

test("with no mail password anywhere, people of both domains read, send and set a rule", async ({ site }) => {
  for (const name of ["ann", "net"] as const) {
    const person = await site.signIn(name);
    const friend = `friend.${person.address}`;
    await new Rules(person).set([whenSubject("invoice", { moveTo: ["Bills"] })]);
    await site.dovecot.deliver(SENDER, person.address, mail({ Subject: "Lunch" }, `At noon, ${name}?`), mail({ Subject: "Invoice 7" }, "Pay"));
    expect(await inbox(person)).toMatchObject([{ subject: "Lunch", text: expect.stringContaining(`At noon, ${name}?`) as unknown }]);

    await send(person, friend, "Greetings");
    await expect.poll(() => site.dovecot.foldersOf(person.address, "Greetings"), often).toEqual(["Sent"]);
    expect(await mailsTo(friend)).toEqual([expect.stringMatching(new RegExp(`^From: .*${person.address}`, "m"))]);
    expect(await site.dovecot.foldersOf(person.address, "Invoice 7")).toEqual(["Bills"]);
  }
  expect(new Set((await site.dovecot.log()).match(/(?<=Login: .* method=)\w+/g))).toEqual(new Set(["XOAUTH2"]));
});

test("an unverified e-mail opens nothing, in Postern or at Dovecot", async ({ site }) => {
  const address = site.addressOf("eve");
  await site.dovecot.deliver(SENDER, address, mail({ Subject: "Private" }, "Private"));
  await adminOf(site.realm, "PUT", "", { verifyEmail: false });
  const eve = await site.signIn("eve").finally(() => adminOf(site.realm, "PUT", "", { verifyEmail: true }));

  expect(await eve.api("{ me { defaultIdentity { canRead cannotReadReason rules { version } } } messages { nodes { subject } } }")).toEqual({
    me: { defaultIdentity: { canRead: false, cannotReadReason: expect.stringMatching(/verif/) as unknown, rules: null } },
    messages: { nodes: [] },
  });
  expect(await site.dovecot.takesToken(address, eve.token)).toBe(false);
  expect(await site.dovecot.takesToken(site.addressOf("ann"), await site.token("ann"))).toBe(true);
});

async function staysConnected(site: Site): Promise<void> {
  const [address, heard] = [site.addressOf("bob"), new Set<string>()];
  const variables: { after?: string } = {};
  let token = "";
  const client = createClient({
    url: `${site.origin.replace("http", "ws")}/graphql`,
    webSocketImpl: WebSocket,
    connectionParams: async () => ({ authorization: `Bearer ${(token = await site.token("bob", "brief"))}` }),
    retryAttempts: Infinity,
    retryWait: () => sleep(50),
  });
  const query = "subscription ($after: String) { inboxChanges(after: $after) { cursor arrived { subject } } }";
  client.subscribe<{ inboxChanges: { cursor: string; arrived: { subject: string }[] } }>(
    { query, variables },
    {
      next({ data }) {
        variables.after = data?.inboxChanges.cursor ?? variables.after;
        for (const { subject } of data?.inboxChanges.arrived ?? []) heard.add(subject);
      },
      error: (error) => heard.add(JSON.stringify(error)),
      complete: () => heard.add("the end"),
    },
  );
  try {
    await expect.poll(() => variables.after, often).toBeDefined();
    const subjects = ["one", "two", "three"];
    for (const [life, subject] of subjects.entries()) {
      const old = token;
      await expect.poll(() => token, often).not.toBe(old);
      await site.dovecot.kick(address);
      await site.dovecot.deliver(SENDER, address, mail({ Subject: subject }, "News"));
      await expect.poll(() => [...heard], often).toEqual(subjects.slice(0, life + 1));
    }
    expect(await inbox({ api: (query) => connect(site.origin, token)(query) })).toHaveLength(3);
  } finally {
    await client.dispose();
  }
}

/** The server is out of reach when the action begins, and its owner is gone before it is back. */
async function leaveBulkAction(site: Site, person: Person): Promise<string> {
  await site.dovecot.deliver(SENDER, person.address, mail({ Subject: "Old" }, "1"), mail({ Subject: "Old" }, "2"));
  const ids = (await inbox(person)).map(({ id }) => id);
  site.cables.imap.cut();
  try {
    const { messagesApply } = await person.api<{ messagesApply: { action: { id: string } } }>(
      "mutation ($ids: [ID!]!) { messagesApply(ids: $ids, action: { moveToRole: ARCHIVE }) { action { id } userErrors { message } } }",
      { ids },
    );
    await person.api(SIGN_OUT);
    return messagesApply.action.id;
  } finally {
    site.cables.imap.mend();
  }
}

// One test, so that the waits overlap.
test("a person stays connected over their tokens' lives, while the work of one who is away waits", async ({ site }) => {
  const [cat, dan, { dovecot }] = [await site.signIn("cat"), await site.signIn("dan"), site];
  const friend = `friend.${cat.address}`;
  const action = await leaveBulkAction(site, dan);
  const draft = await send(cat, friend, "Later", 5);
  await cat.api(SIGN_OUT);

  const [otherNode] = await Promise.all([site.startNode(), staysConnected(site)]);
  await expect.poll(() => mailsTo(friend), often).toHaveLength(1);
  expect(await dovecot.filed(cat.address)).toEqual([]);
  expect(await dovecot.foldersOf(dan.address, "Old")).toEqual(["INBOX", "INBOX"]);

  // They come back to a node that has never seen them.
  const [catAgain, danAgain] = [connect(otherNode, await site.token("cat")), connect(otherNode, await site.token("dan"))];
  const sent = () => catAgain("query ($draft: ID!) { draft(id: $draft) { status sentCopyError } }", { draft });
  await expect.poll(sent, often).toEqual({ draft: { status: "SENT", sentCopyError: null } });
  await expect.poll(() => dovecot.foldersOf(cat.address, "Later"), often).toEqual(["Sent"]);
  const progress = () => danAgain("query ($action: ID!) { bulkAction(id: $action) { status doneCount problems { message } } }", { action });
  await expect.poll(progress, often).toEqual({ bulkAction: { status: "DONE", doneCount: 2, problems: [] } });
  expect(await dovecot.foldersOf(dan.address, "Old")).toEqual(["Archive", "Archive"]);

  // The first node has no token of hers but the one that this link brings along.
  type Links = { messages: { nodes: { source: { link: string } }[] } };
  const { messages } = await catAgain<Links>("{ messages(role: SENT) { nodes { source { link } } } }");
  const copies = messages.nodes.map(async ({ source }) => (await fetch(source.link)).text());
  expect(await Promise.all(copies)).toEqual([expect.stringContaining("Subject: Later")]);
  expect(await mailsTo(friend)).toHaveLength(1);
});
