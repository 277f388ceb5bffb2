import { createECDH, randomBytes } from "node:crypto";

/** The mutation, with the keys that a browser would make. */
export function pushSubscribe(endpoint: string): string {
  const p256dh = createECDH("prime256v1").generateKeys("base64url");
  const auth = randomBytes(16).toString("base64url");
  return `pushSubscribe(endpoint: "${endpoint}", p256dh: "${p256dh}", auth: "${auth}") { userErrors { reason } }`;
}
