import type { AccountFragment, CheckOutcome } from "../generated/graphql";
import { textsOf } from "../i18n/language";

const t = textsOf("accounts");

type Account = Pick<AccountFragment, "id" | "type" | "oauthProvider">;

/** Whether its password and servers are the person's to set. */
export function hasOwnServers({ type, oauthProvider }: Account): boolean {
  return type === "REMOTE" && !oauthProvider;
}

/** Whether waiting cannot help. A provider locks an account that keeps trying a wrong password. */
export function needsThePerson(outcome: CheckOutcome): boolean {
  return outcome === "LOGIN_REFUSED" || outcome === "NEEDS_SIGN_IN";
}

/** Where the warning about a failing account leads. */
export function fixOf(account: Account, outcome: CheckOutcome): { to: string; label: string } {
  if (!hasOwnServers(account)) return { to: "/accounts", label: t("fix.account") };
  const label = outcome === "LOGIN_REFUSED" ? t("fix.password") : t("fix.servers");
  return { to: `/accounts/${account.id}/connection`, label };
}
