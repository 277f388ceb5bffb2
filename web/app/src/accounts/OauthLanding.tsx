import { useEffect, useState, type ReactElement } from "react";
import { Link } from "wouter";
import { mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import type { CheckFragment } from "../generated/graphql";
import { Alert } from "../ui/Alert";
import { Page } from "../ui/Page";
import { messageOf } from "../ui/use-action";
import { Checks } from "./Checks";
import { CompleteOauth } from "./operations";

interface Outcome {
  address?: string;
  checks?: CheckFragment[];
  failure?: string;
}

async function complete(): Promise<Outcome> {
  const query = new URLSearchParams(location.search);
  const [state, code] = [query.get("state"), query.get("code")];
  history.replaceState(null, "", location.pathname);
  // The provider's own words are not shown: anyone can write a link with any `error_description`.
  if (query.has("error")) return { failure: "The provider did not give access to the account." };
  if (!state || !code)
    return { failure: "This page is where a mail provider sends you back to. It brought nothing." };

  const { identity, checks, userErrors } = (await mutate(CompleteOauth, { state, code })).oauthComplete;
  reloadViews();
  return { address: identity?.identifier, checks, failure: userErrors[0]?.message };
}

/** A `state` works once, and React may run an effect twice. */
let completion: Promise<Outcome> | undefined;

export function OauthLanding(): ReactElement {
  const [outcome, setOutcome] = useState<Outcome>();
  useEffect(() => {
    (completion ??= complete()).then(setOutcome, (error: unknown) =>
      setOutcome({ failure: messageOf(error) }),
    );
  }, []);

  return (
    <Page title="Connect an account">
      <div className="card stack">
        <h2 aria-live="polite">
          {outcome
            ? outcome.address
              ? `${outcome.address} is connected`
              : "Not connected"
            : "Checking the servers…"}
        </h2>
        <Alert>{outcome?.failure}</Alert>
        <Checks checks={outcome?.checks ?? []} />
        {outcome && (
          <Link className="button primary" to={outcome.address ? "/accounts" : "/accounts/new"} replace>
            {outcome.address ? "See your accounts" : "Try again"}
          </Link>
        )}
      </div>
    </Page>
  );
}
