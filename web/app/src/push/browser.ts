// This browser's one push subscription. It is of one user at a time, and the service worker exists only for it.

/** The id of the user whom the subscription was made for. */
const OWNER = "postern.push-owner";

export function isPushSupported(): boolean {
  return "serviceWorker" in navigator && "PushManager" in window && "Notification" in window;
}

/** Tabs take turns, so that none drops what another is making. */
async function exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
  return await navigator.locks.request("postern.push-subscription", work);
}

async function drop(): Promise<string | undefined> {
  localStorage.removeItem(OWNER);
  const registration = await navigator.serviceWorker.getRegistration();
  if (!registration) return undefined;
  const [subscription, shown] = await Promise.all([
    registration.pushManager.getSubscription().catch(() => null),
    registration.getNotifications().catch(() => []),
  ]);
  for (const notification of shown) notification.close();
  // Without a worker nothing can be shown, even if the push service cannot be reached.
  await Promise.all([subscription?.unsubscribe().catch(() => false), registration.unregister()]);
  return subscription?.endpoint;
}

/** Also takes what it has shown off the screen. Gives the endpoint that has ended. */
export async function dropSubscription(): Promise<string | undefined> {
  return isPushSupported() ? exclusively(drop) : undefined;
}

/** For a user who left without signing out. */
export async function dropUnlessOf(userId: string): Promise<void> {
  await exclusively(async () => (localStorage.getItem(OWNER) === userId ? undefined : drop()));
}

function bytesOf(base64url: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(base64url.replaceAll("-", "+").replaceAll("_", "/")), (char) => char.charCodeAt(0));
}

/** Another user's is never taken over, since pushes to it may be under way. */
export function subscriptionFor(userId: string, publicKey: string): Promise<PushSubscription> {
  const applicationServerKey = bytesOf(publicKey);
  return exclusively(async () => {
    if (localStorage.getItem(OWNER) !== userId) await drop();
    const registration = await navigator.serviceWorker.register("/service-worker.js");
    await activation(registration);
    const { pushManager } = registration;
    const present = await pushManager.getSubscription();
    const key = present?.options.applicationServerKey;
    if (key && new Uint8Array(key).join() !== applicationServerKey.join()) await present.unsubscribe();
    const subscription = await pushManager.subscribe({ userVisibleOnly: true, applicationServerKey });
    localStorage.setItem(OWNER, userId);
    return subscription;
  });
}

/** `serviceWorker.ready` would go on giving a registration that has been dropped. */
function activation({ active, installing, waiting }: ServiceWorkerRegistration): Promise<void> {
  const worker = installing ?? waiting;
  return new Promise((resolve) => {
    if (active || !worker) resolve();
    worker?.addEventListener("statechange", () => (worker.state === "installed" ? undefined : resolve()));
  });
}
