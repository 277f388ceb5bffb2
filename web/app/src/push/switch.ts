// Whether a user wants pushes in this browser. The wish outlasts a sign-out, and the subscription does not.

import { useSyncExternalStore } from "react";
import { accepted, ask, mutate } from "../api/client";
import { graphql } from "../generated";
import { textsOf } from "../i18n/language";
import { dropSubscription, dropUnlessOf, isPushSupported, subscriptionFor } from "./browser";

const PushKey = graphql(`
  query PushKey { pushPublicKey }
`);

const StartPush = graphql(`
  mutation StartPush($endpoint: String!, $p256dh: String!, $auth: String!) {
    pushSubscribe(endpoint: $endpoint, p256dh: $p256dh, auth: $auth) { userErrors { ...Problem } }
  }
`);

const StopPush = graphql(`
  mutation StopPush($endpoint: String!) {
    pushUnsubscribe(endpoint: $endpoint) { userErrors { ...Problem } }
  }
`);

const t = textsOf("push");

const wishOf = (userId: string): string => `postern.push.${userId}`;

export function isPushOn(userId: string): boolean {
  // The permission comes last, since reading it blocks until another process of the browser has answered.
  return localStorage.getItem(wishOf(userId)) !== null && isPushSupported() && Notification.permission === "granted";
}

function setWish(userId: string, isWanted: boolean): void {
  if (isWanted) localStorage.setItem(wishOf(userId), "on");
  else localStorage.removeItem(wishOf(userId));
  // The browser tells only the other tabs.
  dispatchEvent(new StorageEvent("storage"));
}

function watchWishes(onChange: () => void): () => void {
  addEventListener("storage", onChange);
  return () => removeEventListener("storage", onChange);
}

export function useIsPushOn(userId: string): boolean {
  return useSyncExternalStore(watchWishes, () => isPushOn(userId));
}

async function subscribe(userId: string): Promise<void> {
  const { pushPublicKey } = await ask(PushKey, {});
  const subscription = await subscriptionFor(userId, pushPublicKey ?? "").catch((cause: unknown) => {
    throw new Error(t("noService"), { cause });
  });
  const { p256dh = "", auth = "" } = subscription.toJSON().keys ?? {};
  accepted((await mutate(StartPush, { endpoint: subscription.endpoint, p256dh, auth })).pushSubscribe);
}

/** Call it from a click or a key, without which a browser does not ask for the permission. */
export async function switchOn(userId: string): Promise<void> {
  if ((await Notification.requestPermission()) !== "granted") throw new Error(t("blocked"));
  await subscribe(userId).catch(async (error: unknown) => {
    // It may be only the answer that was lost.
    await dropSubscription();
    throw error;
  });
  setWish(userId, true);
}

export async function switchOff(userId: string): Promise<void> {
  setWish(userId, false);
  const endpoint = await dropSubscription();
  // If this fails, the gateway learns of the end from the push service.
  if (endpoint) await mutate(StopPush, { endpoint }).catch(() => undefined);
}

/** At each start, since the gateway keeps a subscription only as long as the session that made it. */
export async function resumePush(userId: string): Promise<void> {
  if (!isPushSupported()) return;
  await dropUnlessOf(userId);
  if (isPushOn(userId)) await subscribe(userId);
}
