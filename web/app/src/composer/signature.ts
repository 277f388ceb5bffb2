import type { Content } from "postern-client";
import type { AccountFragment } from "../generated/graphql";
import { startOfQuote } from "./quote";
import { textToHtml } from "./text";

type Sender = Pick<Content, "identityId" | "alias">;

/** The sender's signature as it stands in a body, below its usual `-- ` line. Empty if they have none. */
export function signatureOf(accounts: AccountFragment[], { identityId, alias }: Sender, isPlain: boolean): string {
  const account = accounts.find(({ id }) => id === identityId);
  const text = (account?.aliases.find(({ address }) => address === alias)?.signature ?? account?.signature)?.trim();
  if (!text) return "";
  return isPlain ? `\n\n-- \n${text}` : textToHtml(`\n-- \n${text}`);
}

/** The body for another sender. A signature that the person has changed or removed is left as it is. */
export function resigned(accounts: AccountFragment[], content: Content, sender: Sender): string {
  const before = signatureOf(accounts, content, content.bodyIsPlain);
  const after = signatureOf(accounts, sender, content.bodyIsPlain);
  const { body, bodyIsPlain } = content;
  const quote = startOfQuote(body, bodyIsPlain);
  // The quote may hold the same signature, from an earlier mail.
  const at = before ? body.slice(0, quote).lastIndexOf(before) : quote;
  return at < 0 ? body : body.slice(0, at) + after + body.slice(at + before.length);
}
