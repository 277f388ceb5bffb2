// Whose remote pictures load without asking.

import type { SummaryFragment } from "../generated/graphql";
import { appSettings, changeAppSettings } from "../preferences/app-settings";
import { senderOf } from "./message-parts";

/** The address to remember. Junk has none, since it is where forged senders end up. */
export function pictureSenderOf(message: SummaryFragment): string | undefined {
  const senders = message.participants.filter(({ type }) => type === "FROM");
  if (message.mailbox.role === "JUNK" || senders.length > 1) return undefined;
  return senderOf(message)?.address.toLowerCase() || undefined;
}

export function loadsPictures(message: SummaryFragment, pictureSenders: string[]): boolean {
  const address = pictureSenderOf(message);
  return address !== undefined && pictureSenders.includes(address);
}

export function setPictureSender(address: string, isAllowed: boolean): Promise<void> {
  const others = appSettings().pictureSenders.filter((other) => other !== address);
  return changeAppSettings({ pictureSenders: isAllowed ? [...others, address] : others });
}
