// Shows pushes while the app is closed. It answers no requests and keeps nothing, so no mail is cached.

/**
 * @typedef {{ type: "MESSAGE", messageId: string, identityId: string } | { type: "NOTIFICATION", notificationId: string }} About
 * @typedef {About & { title: string, body: string }} Push
 */

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));

/** Held by each tab in which somebody is signed in with push on. */
const OPEN_TAB = "postern.open-tab";

/** @param {About} push */
function addressOf(push) {
  return push.type === "MESSAGE"
    ? `/mail?${new URLSearchParams({ account: push.identityId, open: push.messageId }).toString()}`
    : `/notifications?${new URLSearchParams({ open: push.notificationId }).toString()}`;
}

/** @param {Push} push */
function show(push) {
  const address = addressOf(push);
  // With the tag, a push that comes twice shows once.
  const options = { body: push.body, icon: "/icon-192.png", tag: address, data: address };
  return worker.registration.showNotification(push.title, options);
}

/**
 * An open tab goes there without loading anew, which would cost it what is being typed.
 * @param {string} address
 */
async function reveal(address) {
  const [{ held = [] }, windows] = await Promise.all([
    navigator.locks.query(),
    worker.clients.matchAll({ type: "window", includeUncontrolled: true }),
  ]);
  const tab = windows.find(({ id }) => held.some(({ name, clientId }) => name === OPEN_TAB && clientId === id));
  tab?.postMessage(address);
  await (tab ? tab.focus() : worker.clients.openWindow(address));
}

worker.addEventListener("install", () => void worker.skipWaiting());

worker.addEventListener("push", (event) => {
  /** @type {unknown} */
  const push = event.data?.json();
  if (push) event.waitUntil(show(/** @type {Push} */ (push)));
});

worker.addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(reveal(String(event.notification.data)));
});
