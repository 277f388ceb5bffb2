import type { Content } from "postern-client";
import type { AccountFragment } from "../generated/graphql";
import { startOfQuote } from "./quote";
import { htmlToText, textToHtml } from "./text";

type Sender = Pick<Content, "identityId" | "alias">;
/** Spells HTML as the editor does, whose code is loaded only on demand. */
type Spell = (html: string) => string;

function storedOf(accounts: AccountFragment[], { identityId, alias }: Sender): { text: string; html?: string | null } {
  const account = accounts.find(({ id }) => id === identityId);
  const own = account?.aliases.find(({ address }) => address === alias);
  const signer = own && (own.signature ?? own.signatureHtml) !== null ? own : account;
  const { signature, signatureHtml: html } = signer ?? {};
  return { text: (signature ?? htmlToText(html ?? "")).trim(), html };
}

export function hasRichSignature(accounts: AccountFragment[], sender: Sender): boolean {
  return Boolean(storedOf(accounts, sender).html);
}

/** The sender's signature as it stands in a body, below its usual `-- ` line. Empty if they have none. */
export function signatureOf(accounts: AccountFragment[], sender: Sender, isPlain: boolean, spell?: Spell): string {
  const { text, html } = storedOf(accounts, sender);
  if (html && spell && !isPlain) return textToHtml("\n-- ") + spell(html);
  if (!text) return "";
  return isPlain ? `\n\n-- \n${text}` : textToHtml(`\n-- \n${text}`);
}

/** The body for another sender. A signature that the person has changed or removed is left as it is. */
export function resigned(accounts: AccountFragment[], content: Content, sender: Sender, spell: Spell): string {
  const { body, bodyIsPlain } = content;
  // The quote may hold the same signature, from an earlier mail.
  const own = body.slice(0, startOfQuote(body, bodyIsPlain));
  const rich = signatureOf(accounts, content, bodyIsPlain, spell);
  // A body that has been plain text holds the plain one.
  const before = own.includes(rich) ? rich : signatureOf(accounts, content, bodyIsPlain) || rich;
  const at = own.lastIndexOf(before);
  const after = signatureOf(accounts, sender, bodyIsPlain, spell);
  return at < 0 ? body : body.slice(0, at) + after + body.slice(at + before.length);
}
