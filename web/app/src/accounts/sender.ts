// What the form for signatures and aliases holds, and how it joins changes that were made elsewhere.

import type { AccountFragment, IdentityUpdateInput } from "../generated/graphql";
import { textsOf } from "../i18n/language";
import type { PickValue } from "../ui/use-merge";

const t = textsOf("accounts");

interface Signer {
  displayName: string;
  signature: string;
}

export interface Alias extends Signer {
  /** Empty for one that is removed. */
  address: string;
}

export interface Sender extends Signer {
  color: string;
  aliases: Alias[];
}

export const NO_ALIAS: Alias = { address: "", displayName: "", signature: "" };

/** Spelled as a form's fields give it back, so that an untouched field counts as unchanged. */
export function senderOf(account: AccountFragment): Sender {
  const signerOf = ({ displayName, signature }: AccountFragment | AccountFragment["aliases"][number]): Signer => ({
    displayName: displayName?.trim() ?? "",
    signature: signature?.trim().replace(/\r\n?/g, "\n") ?? "",
  });
  // Only an admin can set the aliases of the local account.
  const aliases = account.type === "REMOTE" ? account.aliases : [];
  return {
    ...signerOf(account),
    color: account.color.toLowerCase(),
    aliases: aliases.map((alias) => ({ address: alias.address, ...signerOf(alias) })),
  };
}

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** `mine` has the rows of `base` in their order, and then the new ones. */
function mergeAliases(base: Alias[], mine: Alias[], theirs: Alias[], pick: PickValue): Alias[] {
  const unmatched = new Set(theirs);
  const merged = mine.map((row, n) => {
    const before = base[n] ?? NO_ALIAS;
    const address = before.address || row.address;
    const stored = theirs.find((alias) => alias.address.toLowerCase() === address.toLowerCase());
    if (stored) unmatched.delete(stored);
    if (isSame(row, before)) return stored ?? NO_ALIAS;
    if (!stored) return row;
    const field = (name: keyof Alias, label: string): string =>
      pick(label, before[name], row[name], stored[name]);
    return {
      ...row,
      displayName: field("displayName", t("sender.nameOf", { address })),
      signature: field("signature", t("sender.signatureOf", { address })),
    };
  });
  return [...merged, ...unmatched].filter(({ address }) => address);
}

/** Only what the person has changed, applied to `theirs`. */
export function changesOf(base: Sender, mine: Sender, theirs: Sender, pick: PickValue): IdentityUpdateInput {
  const field = (name: keyof Signer | "color", label: string): string | null | undefined =>
    mine[name] === base[name] ? undefined : pick(label, base[name], mine[name], theirs[name]) || null;
  const aliases = mergeAliases(base.aliases, mine.aliases, theirs.aliases, pick);
  return {
    displayName: field("displayName", t("sender.yourName")),
    signature: field("signature", t("signature")),
    color: field("color", t("sender.color")),
    aliases: isSame(aliases, theirs.aliases)
      ? undefined
      : aliases.map(({ address, displayName, signature }) => ({
          address,
          displayName: displayName || null,
          signature: signature || null,
        })),
  };
}
