import { useEffect, useRef } from "react";
import { useQuery } from "urql";
import { mutate } from "../api/client";
import { useChanges } from "../api/feed";
import type { AccountFragment, CheckFragment } from "../generated/graphql";
import { useRefresh } from "../ui/use-refresh";
import { CheckAccount, TryMailbox } from "./operations";
import { needsThePerson } from "./problem";

const REFRESH_MS = 15_000;
const SIGNED_IN: CheckFragment = { protocol: "IMAP", outcome: "OK", message: null };

/** How an account's servers are doing now. The stored checks may be a day old. */
export function useChecks({ id, canRead, status, checks }: AccountFragment): CheckFragment[] {
  const [{ data, fetching }, runAgain] = useQuery({ query: TryMailbox, variables: { id }, pause: !canRead });
  const refresh = (): void => (canRead && !fetching ? runAgain({ requestPolicy: "network-only" }) : undefined);
  useRefresh(refresh, REFRESH_MS);
  useChanges(["IDENTITY", "MAIL"], refresh);

  const mailbox = canRead && data ? (data.messages.unreachable[0]?.check ?? SIGNED_IN) : undefined;
  const stored = checks.filter(({ protocol }) => protocol === "IMAP");
  const sending = checks.filter(({ protocol }) => protocol === "SMTP");

  // Reading says nothing of the server that sends. Only a check does, and checks are limited by the hour. So there is
  // one each time that the mailbox's state changes, and only if the stored check looks outdated.
  const state = canRead ? mailbox?.outcome : "OK";
  const isOutdated = checks.some(({ protocol, outcome }) => outcome !== (protocol === "IMAP" ? state : "OK"));
  const mayCheck = status === "ACTIVE" && !checks.some(({ outcome }) => needsThePerson(outcome));
  const checkedAt = useRef<typeof state>();
  useEffect(() => {
    if (!state || checkedAt.current === state) return;
    checkedAt.current = state;
    // If it fails, the stored check stays, and the person can still ask for another.
    if (isOutdated && mayCheck && !needsThePerson(state)) mutate(CheckAccount, { id }).catch(() => undefined);
  }, [id, state, isOutdated, mayCheck]);

  return status === "ACTIVE" ? [...(mailbox ? [mailbox] : stored), ...sending] : [];
}
