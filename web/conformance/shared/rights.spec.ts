import { readdirSync } from "node:fs";
import { expect } from "@playwright/test";
import { deliver, mail, mailsTo } from "../../app/tests/mail";
import { read, root } from "../../testing/docs-pages";
import type { Caller } from "./caller";
import { fill, gather, gatherOwn, MARK, MARK_OF_CONTENT, stateOf, type Keepsakes } from "./keepsakes";
import { mutations, queries, routes, rpcCalls, subscriptions, type Power, type Probe } from "./probes";
import { startReceiver } from "./receiver";
import { ALL, test, type Grant, type Right, type Site } from "./site";

interface Kind {
  powers: Power[];
  isStranger?: true;
}

/** Each has a mailbox of their own, and every right in it at first. But the strangers never have any. */
const CALLERS: Record<string, Kind> = {
  "an admin with every right": { powers: ["PERSON", "ADMIN", ...ALL] },
  "an admin without a grant": { powers: ["PERSON", "ADMIN"], isStranger: true },
  "a stranger": { powers: ["PERSON"], isStranger: true },
  "a reader": { powers: ["PERSON", "READ"] },
  "one who may only change": { powers: ["PERSON", "CHANGE"] },
  "one who may only send": { powers: ["PERSON", "SEND"] },
  "one whose grant was just withdrawn": { powers: ["PERSON"] },
  "a program that reads and sends": { powers: ["PROGRAM", "READ", "SEND"] },
  "a program whose grant was just withdrawn": { powers: ["PROGRAM"] },
};
const REFUSAL = /"(errors|userErrors|problems)":\[\{/;

function grantOf({ id, name }: Caller, powers: Power[], rights: Right[]): Grant[] {
  if (rights.length === 0) return [];
  return [powers.includes("PROGRAM") ? { clientId: name, rights } : { userId: id, rights }];
}

/** Returns the caller, and what a member got from the mailbox before the grants became what they are now. */
async function prepare(site: Site, owner: Caller, { powers, isStranger }: Kind, url: string) {
  const roles = powers.includes("ADMIN") ? ["postern-admin"] : [];
  const caller = await (powers.includes("PROGRAM") ? site.program("caller") : site.person("caller", { roles }));
  const member = isStranger ? await site.person("former") : caller;
  const own = await gatherOwn(member);
  const [address, outsider] = [site.address("support"), site.address("outsider")];
  const id = await site.share(address, ...grantOf(member, powers, ALL), { userId: owner.id, rights: ALL });
  const mailbox = { id, address, outsider, url };
  await fill(mailbox);
  await owner.ask(`mutation {
    rulesSet(identityId: "${id}", baseVersion: "${await rulesVersion(owner, id)}", rules: [
      { name: "${MARK}", conditions: [{ field: SUBJECT, contains: "${MARK}" }], seen: true }
    ]) { userErrors { reason } }
  }`);
  const it = { ...own, ...(await gather(member, mailbox)) };
  // Fills the reply cache.
  for (const [query, needs] of queries(it)) if (needs) await member.attempt(`{ ${query} }`);
  const earlier = await member.listen(
    `subscription { inboxChanges(identityIds: ["${id}"]) { cursor arrived { subject } } }`,
  );
  await expect.poll(earlier, { intervals: [50] }).toContain("cursor");

  const rights = ALL.filter((right) => powers.includes(right));
  await site.share(address, ...grantOf(caller, powers, rights), { userId: owner.id, rights: ALL });
  // A stranger asks about someone who is still a member.
  return { caller, earlier, it: isStranger ? { ...it, member: owner.id } : it };
}

async function rulesVersion(owner: Caller, id: string): Promise<string> {
  const query = `{ identity(id: "${id}") { rules { version } } }`;
  return (await owner.ask<{ identity: { rules: { version: string } } }>(query)).identity.rules.version;
}

async function follow(caller: Caller, request: string): Promise<string> {
  const [method = "", route = "", body] = request.split(" ");
  const response = await caller.request(method, route.replace(/[{}]/g, ""), body);
  expect(response.status, request).toBeLessThan(500);
  return `${response.ok ? "" : '"errors":[{'}${await response.text()}`;
}

/** With the outcome of a bulk action, which may be refused only once it runs. */
async function mutate(caller: Caller, field: string): Promise<string> {
  const reply = await caller.attempt(`mutation { ${field} }`);
  const id = /"action":\{"id":"(.*?)"/.exec(reply)?.[1];
  if (!id) return reply;
  const outcome = () => caller.attempt(`{ bulkAction(id: "${id}") { status problems { reason } } }`);
  await expect.poll(outcome).toMatch(/DONE|FAILED/);
  return outcome();
}

/** Returns what was wrong. */
async function walk(site: Site, owner: Caller, name: string, kind: Kind): Promise<string[]> {
  using receiver = await startReceiver();
  const { caller, earlier, it } = await prepare(site, owner, kind, receiver.url);
  const has = (needs?: Power[]) => needs?.every((power) => kind.powers.includes(power)) ?? false;
  const newest = () => site.audit({ actor: caller.name, target: it.address, first: 3 });
  let logged = await newest();
  const faults: string[] = [];
  function judge([request, needs]: Probe, reply: string, isChange = false) {
    const shows = reply.includes(MARK);
    const fault = (what: string) => faults.push(`${name} ${what}: ${request}\n${reply.slice(0, 300)}`);
    if (/^\{"errors":.*\]\}$/.test(reply) && !reply.includes('"data"')) fault("sent an invalid request");
    else if (/"(INTERNAL|UNAVAILABLE|MAIL_UNAVAILABLE)"/.test(reply)) fault("met a failure");
    else if (shows && !has(needs)) fault("saw too much");
    else if (needs && (isChange ? !REFUSAL.test(reply) : shows) !== has(needs))
      fault(has(needs) ? "was refused" : "got through");
  }
  async function probe(one: Probe, send: (request: string) => Promise<string>, isChange = false) {
    const [request, needs, logs] = one;
    judge(one, await send(request), isChange);
    if (!logs || !has(needs)) return;
    const known = logged.map(({ id }) => id);
    logged = await newest();
    if (!logged.some(({ id, action }) => action === logs && !known.includes(id))) {
      faults.push(`${name} left no audit entry: ${request}`);
    }
  }

  await deliver(it.address, mail({ From: `${MARK} <${it.outsider}>`, Subject: `late ${MARK}` }, MARK));
  const before = await stateOf(it);
  const streams: [Probe, () => string][] = [[["a subscription that was open already", ["READ"]], earlier]];
  for (const one of subscriptions(it)) streams.push([one, await caller.listen(`subscription { ${one[0]} }`)]);
  for (const one of queries(it)) await probe(one, (field) => caller.attempt(`{ ${field} }`));
  for (const one of routes(it)) await probe(one, (request) => follow(caller, request), !one[0].startsWith("GET"));
  judge(["the Bonnie API"], await (await site.rpc(caller, rpcCalls(it))).text());
  for (const [[, needs], heard] of streams) if (has(needs)) await expect.poll(heard).toContain(MARK);

  for (const one of mutations(it)) {
    // The last moment at which the mailbox is still shared.
    if (one[0].startsWith("sharedMailboxSave")) {
      const sends = [...routes(it), ...mutations(it)].filter(([, needs, logs]) => logs === "draftSend" && has(needs));
      await expect.poll(() => mailsTo(it.outsider), `mail sent by ${name}`).toHaveLength(sends.length);
      if (!has(["READ", "CHANGE"]) && !has(["READ", "SEND"])) expect(await stateOf(it), name).toEqual(before);
    }
    const version = one[0].includes("$version") ? await rulesVersion(owner, it.id) : "";
    await probe(one, (field) => mutate(caller, field.replace("$version", version)), true);
  }
  // By now, they have had all of the walk to say too much.
  for (const [one, heard] of streams) judge(one, heard());
  return faults;
}

test("the walk knows every root field and route", async ({ site }) => {
  const blank = new Proxy({}, { get: () => "/files/x" }) as Keepsakes;
  for (const [type, probes] of Object.entries({ Query: queries, Mutation: mutations, Subscription: subscriptions })) {
    const { __type } = await site.admin.ask<{ __type: { fields: { name: string }[] } }>(
      `{ __type(name: "${type}") { fields(includeDeprecated: true) { name } } }`,
    );
    expect(new Set(probes(blank).map(([field]) => /\w+/.exec(field)?.[0]))).toEqual(
      new Set(__type.fields.map(({ name }) => name)),
    );
  }

  const shape = (route: string) =>
    route
      .replace(/\{.*?\}/g, "{}")
      .split(" ", 2)
      .join(" ");
  const walked = [...routes(blank).map(([request]) => shape(request)), "POST /graphql", "POST /api/rpc"];
  const { paths } = (await (await fetch(`${site.node.origin}/api/v2/openapi.json`)).json()) as {
    paths: Record<string, object>;
  };
  const described = Object.entries(paths).flatMap(([route, item]) =>
    Object.keys(item).flatMap((key) => (key === "parameters" ? [] : shape(`${key.toUpperCase()} ${route}`))),
  );
  expect(described.filter((route) => !walked.includes(route))).toEqual([]);
  // A running node does not list the routes that are outside that description.
  const declared = readdirSync(`${root}/src/api`, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".rs"))
    .flatMap((file) => [...read(`src/api/${file}`).matchAll(/(?:resource|scope|route)\(\s*"(.*?)"/g)])
    .map(([, route = ""]) => shape(route));
  expect(declared).toContain("/files/{}");
  expect(declared.filter((route) => !walked.some((one) => one.endsWith(` ${route}`)))).toEqual([]);
});

test("no field or route gives more than the grant, and none changes the audit log", async ({ site }) => {
  const owner = await site.person("owner", { roles: ["postern-admin"] });
  await site.share(site.address("first"));
  const log = "SELECT * FROM audit_events ORDER BY id";
  const before = await site.sql(log);
  const left = Object.entries(CALLERS).values();
  const faults: string[] = [];
  async function takeTurns() {
    for (const [name, kind] of left) faults.push(...(await walk(site, owner, name, kind)));
  }
  // Three at a time fill each other's waits, and leave a debug build time to answer.
  await Promise.all([takeTurns(), takeTurns(), takeTurns()]);
  expect(faults).toEqual([]);
  const after = await site.sql(log);
  expect(after.slice(0, before.length)).toBe(before);
  expect(after.split("\n").filter((entry) => MARK_OF_CONTENT.test(entry))).toEqual([]);
});
