import { expect, test } from "@playwright/test";
import { Webhook } from "standardwebhooks";
import { deliver, mail } from "../../app/tests/mail";
import { pushSubscribe } from "./push";
import { register, startReceiver, webhookCreate, webhooksOf, type Post } from "./receiver";
import { withSite, type Site } from "./site";

const KILLS = 4;
const BATCH = 25;
const ARRIVALS = 1000;
const often = { intervals: [50], timeout: 60_000 };

function idOf({ headers }: Post): string {
  return headers["webhook-id"] ?? "";
}

/** Ends what a dead node holds and the pauses before retries, which would take most of a minute by themselves. */
async function skipWaits(site: Site): Promise<void> {
  await site.sql("UPDATE leases SET held_until = now(); UPDATE jobs SET available_at = now() WHERE kind = 'WEBHOOK'");
}

test("1,000 arrivals give 1,000 webhook ids, while nodes are killed, one receiver fails and another hangs", () =>
  withSite(async (site) => {
    const [support, bot] = [site.address("support"), await site.program("bot")];
    const identityId = await site.share(support, { clientId: bot.name, rights: ["READ"] });
    const [tried, taken] = [new Set<string>(), new Set<string>()];
    using flaky = await startReceiver((response, post) => {
      const isFirstTry = !tried.has(idOf(post));
      tried.add(idOf(post));
      if (isFirstTry && tried.size % 10 === 5)
        return tried.size % 20 === 5 ? response.destroy() : response.writeHead(503).end();
      taken.add(idOf(post));
      return response.end();
    });
    using hanging = await startReceiver(() => undefined);
    // The older one, so that its events come first in the queue.
    await register(bot, identityId, hanging.url);
    const verifier = new Webhook(await register(bot, identityId, flaky.url));

    const nodes = [site.node, await site.start()];
    async function arrive(count: number) {
      for (let done = 0; done < count; done += BATCH) {
        await deliver(support, ...Array.from({ length: BATCH }, () => mail({ Subject: "Confidential" }, "Hello.")));
      }
    }
    for (let round = 0; round < KILLS; round++) {
      const [share, victim] = [ARRIVALS / KILLS, nodes[round % 2]];
      const reach = (part: number) => expect.poll(() => tried.size, often).toBeGreaterThan((round + part) * share);
      await Promise.all([arrive(share - 2 * BATCH), reach(0.2).then(() => victim?.stop("SIGKILL"))]);
      // These come while the dead node may still hold the watch. The other must then take it, and is the next to die.
      await arrive(2 * BATCH);
      await skipWaits(site);
      await reach(0.9);
      nodes[round % 2] = await site.start(victim);
    }
    await expect.poll(() => taken.size, often).toBe(ARRIVALS);
    await expect.poll(() => webhooksOf(bot), often).toMatchObject([{ pendingCount: ARRIVALS }, { pendingCount: 0 }]);

    const events = new Map(flaky.posts.map((post) => [idOf(post), post.body]));
    for (const post of flaky.posts) verifier.verify(post.body, post.headers);
    expect(
      flaky.posts.filter((post) => post.body !== events.get(idOf(post))),
      "repeats that differ",
    ).toEqual([]);
    const inbox: { id: string }[] = [];
    for (let after: string | null = null; inbox.length < ARRIVALS;) {
      const { messages }: { messages: { nodes: typeof inbox; pageInfo: { endCursor: string } } } = await bot.ask(
        `query ($after: String) { messages(identityIds: ["${identityId}"], first: 100, after: $after) { nodes { id } pageInfo { endCursor } } }`,
        { after },
      );
      inbox.push(...messages.nodes);
      after = messages.pageInfo.endCursor;
    }
    const told = [...events.values()].map((body) => body.replace(/"timestamp":"[^"]+",?/, ""));
    const expected = inbox.map(({ id }) =>
      JSON.stringify({ data: { identityId, messageId: id }, type: "MESSAGE_ARRIVED" }),
    );
    expect(told.sort()).toEqual(expected.sort());
    expect(flaky.posts.length, "tries").toBeGreaterThanOrEqual(ARRIVALS * 1.1);
    // A node has 512 slots, all of which it would otherwise have filled.
    expect(hanging.posts.length).toBeGreaterThan(0);
    expect(hanging.posts.length).toBeLessThan(200);

    await test.step("without allow_private_hosts, nothing goes to a private address or by http://", async () => {
      await Promise.all(nodes.map((node) => node.stop()));
      using local = await startReceiver();
      await site.start(site.node, {
        POSTERN_WEBHOOKS__ALLOW_PRIVATE_HOSTS: "false",
        POSTERN_PUSH__ALLOW_PRIVATE_HOSTS: "false",
      });
      const secure = local.url.replace("http:", "https:");
      for (const [url, why] of [
        [local.url, "must begin with https://"],
        [secure, "no public address"],
        [secure.replace("127.0.0.1", "localhost"), "no public address"],
      ] as const) {
        expect(await bot.attempt(`mutation { ${webhookCreate(identityId, url)} }`)).toContain(why);
        expect(await site.admin.attempt(`mutation { ${pushSubscribe(url)} }`)).toContain("URL_NOT_ALLOWED");
      }
      await expect
        .poll(async () => (await webhooksOf(bot))[0]?.lastError, "one that was made before")
        .toContain("https://");
      expect(local.connections).toBe(0);
    });
  }));
