// Shows pushes while the app is closed. It answers no requests and keeps nothing, so no mail is cached.

/**
 * @typedef {{ type: "MESSAGE", messageId: string, identityId: string } | { type: "NOTIFICATION", notificationId: string }} About
 * @typedef {About & { title: string, body: string }} Push
 */

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));

/** Firefox lets a click open a window for one second only. */
const ANSWER_MS = 700;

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
 * Only a tab in which somebody is signed in answers.
 * @param {WindowClient} tab
 * @returns {Promise<WindowClient | undefined>}
 */
function ifAnswering(tab) {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(tab);
    setTimeout(resolve, ANSWER_MS);
    tab.postMessage(null, [port2]);
  });
}

/**
 * An open tab goes there without loading anew.
 * @param {string} address
 */
async function reveal(address) {
  const tabs = await worker.clients.matchAll({ type: "window", includeUncontrolled: true });
  const tab = tabs.length ? await Promise.race(tabs.map(ifAnswering)) : undefined;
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
