// A mock of a browser's push service, on loopback, and of the part of `PushManager` that talks to it.

import { createECDH, createPublicKey, randomBytes, randomUUID, verify, type ECDH } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { expect, type BrowserContext } from "@playwright/test";
import ece from "http_ece";

interface Subscription {
  endpoint: string;
  keys: { p256dh: string; auth: string };
  /** What the app gave as `applicationServerKey`. */
  siteKey: number[];
}

interface Receiver extends Subscription {
  privateKey: ECDH;
  posts: { headers: IncomingHttpHeaders; body: Buffer }[];
}

export interface PushService {
  /** The browser's subscription, while it has one. */
  endpoint: () => string | undefined;
  /** Waits for the next push to that subscription, checks its headers, and decrypts it. */
  next: () => Promise<string>;
  stop: () => void;
}

/** RFC 8292: signed with the key that the browser subscribed with, for this service, and for at most a day. */
function expectVapid(header: string, { endpoint, siteKey }: Subscription): void {
  const [, head = "", claims = "", signature = "", named] = /^vapid t=(.+)\.(.+)\.(.+), ?k=(.+)$/.exec(header) ?? [];
  const point = Buffer.from(siteKey);
  expect(named).toBe(point.toString("base64url"));
  const [x, y] = [point.toString("base64url", 1, 33), point.toString("base64url", 33)];
  const key = createPublicKey({ format: "jwk", key: { kty: "EC", crv: "P-256", x, y } });
  const signed = Buffer.from(`${head}.${claims}`);
  expect(verify("sha256", signed, { key, dsaEncoding: "ieee-p1363" }, Buffer.from(signature, "base64url"))).toBe(true);

  const read = (part: string) => JSON.parse(Buffer.from(part, "base64url").toString()) as { exp: number };
  expect(read(head)).toMatchObject({ alg: "ES256" });
  expect(read(claims)).toMatchObject({ aud: new URL(endpoint).origin, sub: "mailto:postmaster@example.org" });
  expect(Math.ceil((read(claims).exp - Date.now() / 1000) / 86_400)).toBe(1);
}

/** Runs in each page. */
function replacePushManager(): void {
  const { askPushService } = window as unknown as {
    askPushService: (what: string, siteKey?: number[]) => Promise<Subscription | undefined>;
  };
  const wrap = (found?: Subscription) =>
    found && {
      endpoint: found.endpoint,
      options: { applicationServerKey: new Uint8Array(found.siteKey).buffer },
      toJSON: () => found,
      unsubscribe: () => askPushService("unsubscribe"),
    };
  if (!("PushManager" in window)) return;
  Object.assign(PushManager.prototype, {
    getSubscription: async () => wrap(await askPushService("get")) ?? null,
    subscribe: async ({ applicationServerKey }: { applicationServerKey: Uint8Array }) =>
      wrap(await askPushService("subscribe", [...applicationServerKey])),
  });
}

export async function mockPushService(context: BrowserContext): Promise<PushService> {
  let current: Receiver | undefined;
  const server = createServer((request, response) => {
    void buffer(request).then((body) => {
      const isKnown = current?.endpoint === origin + (request.url ?? "");
      if (isKnown) current?.posts.push({ headers: request.headers, body });
      response.writeHead(isKnown ? 201 : 410).end();
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  function subscribe(siteKey: number[]): Receiver {
    const privateKey = createECDH("prime256v1");
    const keys = { p256dh: privateKey.generateKeys("base64url"), auth: randomBytes(16).toString("base64url") };
    return { endpoint: `${origin}/${randomUUID()}`, keys, siteKey, privateKey, posts: [] };
  }
  await context.exposeFunction("askPushService", (what: string, siteKey: number[]): Subscription | undefined => {
    if (what === "unsubscribe") current = undefined;
    if (what === "subscribe") current ??= subscribe(siteKey);
    return current && { endpoint: current.endpoint, keys: current.keys, siteKey: current.siteKey };
  });
  await context.addInitScript(replacePushManager);

  async function next(): Promise<string> {
    await expect.poll(() => current?.posts.length ?? 0, { message: "a push", intervals: [50] }).toBeGreaterThan(0);
    const post = current?.posts.shift();
    if (!current || !post) throw new Error("The subscription has ended.");
    expect(post.headers).toMatchObject({ "content-encoding": "aes128gcm", ttl: "86400" });
    expectVapid(post.headers.authorization ?? "", current);
    const authSecret = Buffer.from(current.keys.auth, "base64url");
    return ece.decrypt(post.body, { version: "aes128gcm", privateKey: current.privateKey, authSecret }).toString();
  }
  return { endpoint: () => current?.endpoint, next, stop: () => server.close().closeAllConnections() };
}
