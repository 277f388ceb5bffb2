// What the form for signatures and aliases holds, and how it joins changes that were made elsewhere.

import { htmlToText, textToHtml } from "../composer/text";
import type { AccountFragment, IdentityUpdateInput } from "../generated/graphql";
import { textsOf } from "../i18n/language";
import type { PickValue } from "../ui/use-merge";

const t = textsOf("accounts");

export interface Signature {
  signature: string;
  signatureHtml: string;
}

interface Signer extends Signature {
  displayName: string;
}

export interface Alias extends Signer {
  /** Empty for one that is removed. */
  address: string;
}

export interface Sender extends Signer {
  color: string;
  aliases: Alias[];
}

export const NO_ALIAS: Alias = { address: "", displayName: "", signature: "", signatureHtml: "" };

export function htmlOf({ signature, signatureHtml }: Signature): string {
  return signatureHtml || (signature && textToHtml(signature));
}

/** The plain one follows the rich one, for plain drafts and for other apps. */
export function signatureFrom(html: string): Signature {
  const signature = htmlToText(html).trim();
  return { signature, signatureHtml: signature && html };
}

function pickSignature(label: string, base: Signature, mine: Signature, theirs: Signature, pick: PickValue): Signature {
  const key = (one: Signature): string => one.signature + one.signatureHtml;
  const picked = pick(label, key(base), key(mine), key(theirs), theirs.signature) === key(mine) ? mine : theirs;
  return { signature: picked.signature, signatureHtml: picked.signatureHtml };
}

/** Spelled as a form's fields give it back, so that an untouched field counts as unchanged. */
export function senderOf(account: AccountFragment): Sender {
  const signerOf = (stored: AccountFragment | AccountFragment["aliases"][number]): Signer => ({
    displayName: stored.displayName?.trim() ?? "",
    signature: stored.signature?.trim().replace(/\r\n?/g, "\n") ?? "",
    signatureHtml: stored.signatureHtml ?? "",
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
    return {
      ...row,
      displayName: pick(t("sender.nameOf", { address }), before.displayName, row.displayName, stored.displayName),
      ...pickSignature(t("sender.signatureOf", { address }), before, row, stored, pick),
    };
  });
  return [...merged, ...unmatched].filter(({ address }) => address);
}

/** Only what the person has changed, applied to `theirs`. */
export function changesOf(base: Sender, mine: Sender, theirs: Sender, pick: PickValue): IdentityUpdateInput {
  const field = (name: "displayName" | "color", label: string): string | null | undefined =>
    mine[name] === base[name] ? undefined : pick(label, base[name], mine[name], theirs[name]) || null;
  const { signature, signatureHtml } = pickSignature(t("signature"), base, mine, theirs, pick);
  const isResigned = signature !== theirs.signature || signatureHtml !== theirs.signatureHtml;
  const aliases = mergeAliases(base.aliases, mine.aliases, theirs.aliases, pick);
  return {
    displayName: field("displayName", t("sender.yourName")),
    ...(isResigned && { signature: signature || null, signatureHtml: signatureHtml || null }),
    color: field("color", t("sender.color")),
    aliases: isSame(aliases, theirs.aliases)
      ? undefined
      : aliases.map((alias) => ({
          address: alias.address,
          displayName: alias.displayName || null,
          signature: alias.signature || null,
          signatureHtml: alias.signatureHtml || null,
        })),
  };
}
