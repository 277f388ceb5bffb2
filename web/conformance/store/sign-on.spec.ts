import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "@playwright/test";
import { createClient } from "graphql-ws";
import WebSocket from "ws";
import { mail, mailsTo } from "../../app/tests/mail";
import { connect } from "../../testing/api";
import { adminOf } from "../../testing/keycloak";
import { EXAMPLE_ISSUER, manual } from "./manual";
import { Rules, whenSubject } from "./rules";
import { test, type Person } from "./site";

const SENDER = "desk@elsewhere.example";
const often = { intervals: [100] };

async function inbox({ api }: Pick<Person, "api">): Promise<{ id: string; subject: string; text: string }[]> {
  type Messages = { complete: boolean; nodes: { id: string; subject: string; text: string }[] };
  const { messages } = await api<{ messages: Messages }>("{ messages { complete nodes { id subject text } } }");
  expect(messages.complete).toBe(true);
  return messages.nodes;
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
    expect(await inbox(person)).toMatchObject([{ subject: "Lunch", text: expect.stringContaining(`At noon, ${name}?`) }]);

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
    me: { defaultIdentity: { canRead: false, cannotReadReason: expect.stringMatching(/verif/), rules: null } },
    messages: { nodes: [] },
  });
  expect(await site.dovecot.takesToken(address, eve.token)).toBe(false);
  expect(await site.dovecot.takesToken(site.addressOf("ann"), await site.token("ann"))).toBe(true);
});

// These two mostly wait, so they do it together.
test("connections outlast tokens, and work that has no token waits for its owner", async ({ site }) => {
  const { dovecot } = site;

  async function staysConnected() {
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
          variables.after = data?.inboxChanges.cursor;
          for (const { subject } of data?.inboxChanges.arrived ?? []) heard.add(subject);
        },
        error: (error) => heard.add(JSON.stringify(error)),
        complete() {},
      },
    );
    try {
      await expect.poll(() => variables.after, often).toBeDefined();
      for (const lives of [["one"], ["one", "two"], ["one", "two", "three"]]) {
        const old = token;
        await expect.poll(() => token, often).not.toBe(old);
        await dovecot.kick(address);
        await dovecot.deliver(SENDER, address, mail({ Subject: lives.at(-1) ?? "" }, "News"));
        await expect.poll(() => [...heard], often).toEqual(lives);
      }
      await expect(async () => expect(await inbox({ api: connect(site.origin, token) })).toHaveLength(3)).toPass(often);
    } finally {
      await client.dispose();
    }
  }

  async function scheduledMailGoesOut() {
    const cat = await site.signIn("cat");
    const friend = `friend.${cat.address}`;
    const id = await send(cat, friend, "Later", 3);
    await cat.api("mutation { signOut { userErrors { message } } }");
    await expect.poll(() => mailsTo(friend), often).toHaveLength(1);
    await sleep(1000);
    expect(await dovecot.filed(cat.address)).toEqual([]);

    const back = await site.signIn("cat");
    await expect.poll(() => dovecot.foldersOf(cat.address, "Later"), often).toEqual(["Sent"]);
    expect(await back.api("query ($id: ID!) { draft(id: $id) { status sentCopyError } }", { id })).toEqual({ draft: { status: "SENT", sentCopyError: null } });
  }

  await Promise.all([staysConnected(), scheduledMailGoesOut()]);
  expect(await dovecot.foldersOf(site.addressOf("cat"), "Later")).toEqual(["Sent"]);
  expect(await mailsTo(`friend.${site.addressOf("cat")}`)).toHaveLength(1);
});

test("a bulk action that loses its token waits, and ends when its owner is back", async ({ site }) => {
  const dan = await site.signIn("dan");
  await site.dovecot.deliver(SENDER, dan.address, mail({ Subject: "Old" }, "1"), mail({ Subject: "Old" }, "2"));
  const ids = (await inbox(dan)).map(({ id }) => id);
  site.cables.imap.cut();
  const { messagesApply } = await dan
    .api<{ messagesApply: { action: { id: string; status: string } } }>(
      "mutation ($ids: [ID!]!) { messagesApply(ids: $ids, action: { moveToRole: ARCHIVE }) { action { id status } userErrors { message } } }",
      { ids },
    )
    .then(async (started) => (await dan.api("mutation { signOut { userErrors { message } } }"), started))
    .finally(site.cables.imap.mend);
  // By then it has been tried again, with the server in reach.
  await sleep(5500);
  expect(await site.dovecot.foldersOf(dan.address, "Old")).toEqual(["INBOX", "INBOX"]);

  const back = await site.signIn("dan");
  const progress = () => back.api("query ($id: ID!) { bulkAction(id: $id) { status doneCount problems { message } } }", { id: messagesApply.action.id });
  await expect.poll(progress, often).toEqual({ bulkAction: { status: "DONE", doneCount: 2, problems: [] } });
  expect(await site.dovecot.foldersOf(dan.address, "Old")).toEqual(["Archive", "Archive"]);
});
