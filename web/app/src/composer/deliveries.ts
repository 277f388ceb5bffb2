import type { Draft } from "postern-client";

/** Whether the last try to send the draft failed for this address. */
export function isRefused({ deliveries }: Draft, address: string): boolean {
  const key = address.trim().toLowerCase();
  return deliveries.some((one) => one.status === "FAILED" && one.address.toLowerCase() === key);
}

/** Those whom a mail did not reach although it counts as sent. */
export function missedBy<Delivery extends { status: string }>(draft: {
  status: string;
  deliveries: Delivery[];
}): Delivery[] {
  return draft.status === "SENT" ? draft.deliveries.filter(({ status }) => status === "FAILED") : [];
}
