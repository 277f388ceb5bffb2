import { fixOf } from "../accounts/problem";
import type { AccountFragment, CheckOutcome, NoticeFragment } from "../generated/graphql";
import { textsOf } from "../i18n/language";
import { addressOfRules } from "../rules/paths";

const t = textsOf("notifications");

interface Fields {
  draftId?: string;
  status?: string;
  identityId?: string;
  outcome?: CheckOutcome;
}

/** Where the person can see or fix what a notification is about. */
export function linkOf(
  { kind, data }: NoticeFragment,
  accounts: AccountFragment[],
): { to: string; label: string } | undefined {
  const { draftId, status, identityId, outcome } = (data ?? {}) as Fields;
  if (kind === "SEND_FAILED" && draftId) {
    return { to: `/${status === "SENT" ? "sent" : "drafts"}/${encodeURIComponent(draftId)}`, label: t("openMail") };
  }
  if (kind === "FORWARDING_ADDED" && identityId) {
    return { to: addressOfRules(identityId), label: textsOf("rules")("open") };
  }
  if (!kind.startsWith("IDENTITY_")) return undefined;
  const account = accounts.find(({ id }) => id === identityId);
  return account && outcome ? fixOf(account, outcome) : { to: "/accounts", label: t("openAccounts") };
}
