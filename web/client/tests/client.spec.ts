import { rename, writeFile } from "node:fs/promises";
import path from "node:path";
import { test as base, expect } from "@playwright/test";
import { buildSchema, parse, validate } from "graphql";
import { createClient, SessionEnded, type Client, type ClientOptions, type FeedStatus } from "postern-client";
import { WebSocket } from "ws";
import { cableTo, type Cable } from "../../testing/cable";
import { read } from "../../testing/docs-pages";
import { withGateway } from "../../testing/gateway";

const DRAFT = "00000000-0000-4000-8000-000000000001";

interface Setting {
  dataDir: string;
  token: string;
  cable: Cable;
  /** Straight to the gateway. */
  direct: Client;
  /** Through the cable. */
  connect: (options?: Partial<ClientOptions>) => Client;
}

const test = base.extend<{ setting: Setting }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern.
  setting: ({}, use) =>
    withGateway(
      async (origin, dataDir) => {
        const { token } = (await (await fetch(`${origin}/dev/token`)).json()) as { token: string };
        const cable = await cableTo(Number(new URL(origin).port));
        const clients: Client[] = [];
        function connect(options: Partial<ClientOptions> = {}) {
          const client = createClient({
            url: `http://127.0.0.1:${cable.port}`,
            token: () => token,
            saveDelayMs: 20,
            ...options,
          });
          clients.push(client);
          return client;
        }
        await use({ dataDir, token, cable, connect, direct: connect({ url: origin }) });
        for (const { drafts } of clients) {
          drafts.discard();
          drafts.peek(DRAFT)?.close();
        }
        cable.close();
      },
      { POSTERN_LIMITS__ATTACHMENT_BYTES: "500000" },
    ),
});

// Node 20 has none of its own.
Object.assign(globalThis, { WebSocket: "WebSocket" in globalThis ? globalThis.WebSocket : WebSocket });

test("each operation in the package's manifest is valid", () => {
  const schema = buildSchema(read("schema.graphql"));
  const documents = Object.values(
    JSON.parse(read("web/client/dist/persisted-documents.json")) as Record<string, string>,
  );
  expect(documents.length).toBeGreaterThan(0);
  expect(documents.flatMap((text) => validate(schema, parse(text)))).toEqual([]);
});

test("text that is typed offline is saved later, and merged with another window's", async ({ setting }) => {
  const [here, there] = [await setting.connect().drafts.open(DRAFT), await setting.direct.drafts.open(DRAFT)];
  here.edit({ body: "We meet on Friday at the river." });
  await expect.poll(() => there.state.content.body).toBe("We meet on Friday at the river.");

  setting.cable.cut();
  here.edit({ body: "We all meet on Friday at the river." });
  await expect.poll(() => here.state.status).toBe("offline");
  await expect(here.send()).rejects.toMatchObject({ code: "NETWORK" });
  there.edit({ body: "We meet on Friday at the old mill." });
  await there.flush();

  setting.cable.mend();
  for (const editor of [here, there]) {
    await expect
      .poll(() => editor.state)
      .toMatchObject({ status: "saved", content: { body: "We all meet on Friday at the old mill." } });
  }
});

for (const [keep, kept] of [
  ["mine", "Here"],
  ["theirs", "There"],
] as const) {
  test(`a conflict waits until the person keeps ${keep}`, async ({ setting }) => {
    const here = await setting.connect({ saveDelayMs: 60_000 }).drafts.open(DRAFT);
    const there = await setting.direct.drafts.open(DRAFT);
    here.edit({ subject: "Here" });
    there.edit({ subject: "There" });
    await there.flush();
    expect(await here.flush()).toBe(false);
    expect(here.state).toMatchObject({ status: "conflict", content: { subject: "Here" }, draft: { subject: "There" } });

    here.resolve(keep);
    expect(await here.flush()).toBe(true);
    here.edit({ body: "Settled." });
    await here.flush();
    for (const editor of [here, there]) {
      await expect
        .poll(() => editor.state)
        .toMatchObject({ status: "saved", content: { subject: kept, body: "Settled." } });
    }
  });
}

test("a change that the person has not seen is not sent", async ({ setting }) => {
  const here = await setting.connect({ saveDelayMs: 60_000 }).drafts.open(DRAFT);
  const there = await setting.direct.drafts.open(DRAFT);
  here.edit({ subject: "Ready" });
  there.edit({ participants: [...there.state.content.participants, { type: "BCC", address: "press@example.org" }] });
  await there.flush();
  await expect(here.send()).rejects.toMatchObject({ code: "CONFLICT" });
  expect(here.state.draft.status).toBe("EDITING");
  expect((await here.send({ delaySeconds: 600 })).status).toBe("SCHEDULED");

  there.edit({ body: "Too late" });
  expect(await there.flush()).toBe(false);
  expect(there.state).toMatchObject({ status: "refused", content: { body: "Too late" } });
});

test("a pasted list comes back as one participant a person, also when it is pasted twice", async ({ setting }) => {
  const editor = await setting.direct.drafts.open(DRAFT);
  for (let round = 0; round < 2; round++) {
    editor.edit({ participants: [{ type: "TO", address: "jo@a.example\nRoe, Max <max@b.example>" }] });
    await editor.flush();
    expect(editor.state.content.participants).toMatchObject([
      { address: "jo@a.example" },
      { address: "max@b.example", label: "Roe, Max" },
    ]);
  }
});

test("an upload reports its progress, and one that is too large or stopped adds nothing", async ({ setting }) => {
  const editor = await setting.direct.drafts.open(DRAFT);
  const fractions: number[] = [];
  const file = new File([new Uint8Array(300_000)], "plan.png", { type: "image/png" });
  const picture = await editor.attach(file, { inline: true, onProgress: (fraction) => fractions.push(fraction) });
  expect(picture).toMatchObject({ fileName: "plan.png", size: 300_000, contentId: expect.any(String) });
  expect(fractions[0]).toBeLessThan(0.5);
  expect(fractions.at(-1)).toBe(1);

  await expect(editor.attach(file)).rejects.toMatchObject({
    code: "TOO_LARGE",
    reason: "ATTACHMENTS_TOO_LARGE",
    values: { bytes: 500_000 },
  });
  await expect(editor.attach(new File(["x"], "x.txt"), { signal: AbortSignal.abort() })).rejects.toMatchObject({
    name: "AbortError",
  });
  await editor.refresh();
  expect(editor.state.draft.attachments).toHaveLength(1);
});

test("a send waits for an upload, and does not go without one that was cut off", async ({ setting }) => {
  const editor = await setting.connect().drafts.open(DRAFT);
  setting.cable.cut();
  await expect(editor.attach(new File(["Soup"], "menu.txt"))).rejects.toMatchObject({ code: "NETWORK" });
  setting.cable.mend();
  for (let tries = 0; tries < 2; tries++) await expect(editor.send()).rejects.toThrow("menu.txt is not attached");

  editor.state.uploads[0]?.retry();
  const { attachments } = await editor.send({ delaySeconds: 600 });
  expect(attachments).toMatchObject([{ fileName: "menu.txt" }]);
});

test("a file that the gateway refuses stops the next send, and a stopped upload the waiting one", async ({
  setting,
}) => {
  const editor = await setting.direct.drafts.open(DRAFT);
  await expect(editor.attach(new File([new Uint8Array(500_001)], "film.mp4"))).rejects.toThrow();
  await expect(editor.send()).rejects.toMatchObject({ code: "TOO_LARGE" });

  const outcomes = Promise.allSettled([editor.attach(new File(["Soup"], "menu.txt")), editor.send()]);
  editor.state.uploads[0]?.cancel();
  expect(await outcomes).toMatchObject([{ reason: { name: "AbortError" } }, { reason: { code: "CANCELLED" } }]);
  expect(await editor.send({ delaySeconds: 600 })).toMatchObject({ status: "SCHEDULED", attachments: [] });
});

test("a file that arrived just before the line broke is not attached again by a retry", async ({ setting }) => {
  let breaksNext = false;
  const client = setting.connect({
    token() {
      if (breaksNext) setting.cable.cut();
      return setting.token;
    },
  });
  const editor = await client.drafts.open(DRAFT);
  const attaching = editor.attach(new File(["Soup"], "menu.txt"), { onProgress: () => (breaksNext = true) });
  await expect(attaching).rejects.toMatchObject({ code: "NETWORK" });
  breaksNext = false;
  setting.cable.mend();
  editor.state.uploads[0]?.retry();
  expect((await editor.send({ delaySeconds: 600 })).attachments).toHaveLength(1);
});

test("an editor's text is not sent with the token of whoever signs in next", async ({ setting }) => {
  let token = setting.token;
  const client = setting.connect({ token: () => token });
  const editor = await client.drafts.open(DRAFT);
  token = `e30.${Buffer.from('{"sub":"someone else"}').toString("base64url")}.`;
  editor.edit({ subject: "Private" });
  expect(await editor.flush()).toBe(false);
  expect(editor.state.error).toBeInstanceOf(SessionEnded);
  expect(client.drafts.peek(DRAFT)).toBeUndefined();

  token = setting.token;
  expect(await editor.flush()).toBe(true);
});

test("a refused token is replaced, and the request repeated", async ({ setting }) => {
  const refusals: string[] = [];
  const client = setting.connect({ token: (refused) => (refused ? (refusals.push(refused), setting.token) : "stale") });
  expect(await client.request("{ me { username } }")).toEqual({ me: { username: "alice" } });
  expect(refusals).toEqual(["stale"]);
});

for (const transport of ["websocket", "sse"] as const) {
  test(`over ${transport}, the feeds outlast a refused token and a lost connection`, async ({ setting }) => {
    let current = "stale";
    let hasEnded = false;
    const client = setting.connect({
      transport,
      token(refused) {
        if (hasEnded) throw new SessionEnded();
        return refused ? (current = setting.token) : current;
      },
    });
    const { me } = await setting.direct.request<{ me: { changeCursor: string; defaultIdentity: { id: string } } }>(
      "{ me { changeCursor defaultIdentity { id } } }",
    );
    const made: string[] = [];
    async function makeDraft() {
      made.push(crypto.randomUUID());
      const input = { id: made.at(-1), identityId: me.defaultIdentity.id };
      await setting.direct.request(
        "mutation ($input: DraftCreateInput!) { draftCreate(input: $input) { userErrors { message } } }",
        { input },
      );
    }

    const heard: string[] = [];
    const statuses: FeedStatus[] = [];
    let unread = 0;
    client.followChanges({
      after: me.changeCursor,
      onEvent: ({ objectType, objectId }) => (objectType === "DRAFT" ? heard.push(objectId) : undefined),
      onStatus: (status) => statuses.push(status),
    });
    const stopInboxes = client.followInboxes({
      onEvent: ({ mailbox }) => (unread = Math.max(unread, mailbox.unreadCount)),
    });
    await makeDraft();
    await expect.poll(() => heard).toEqual(made);
    await expect.poll(() => unread).toBeGreaterThan(0);
    const before = unread;

    setting.cable.cut();
    await expect.poll(() => statuses.at(-1)).toBe("offline");
    await makeDraft();
    await makeDraft();
    await writeFile(path.join(setting.dataDir, "note"), "Subject: Meanwhile\r\n\r\nHello\r\n");
    await rename(path.join(setting.dataDir, "note"), path.join(setting.dataDir, "maildir/alice/new/note"));
    setting.cable.mend();
    await expect.poll(() => heard).toEqual(made);
    await expect.poll(() => unread).toBe(before + 1);
    expect(statuses.at(-1)).toBe("live");

    stopInboxes();
    hasEnded = true;
    setting.cable.cut();
    await expect.poll(() => statuses.at(-1)).toBe("signed-out");
  });
}
