import { useEffect, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import type { CheckFragment } from "../generated/graphql";
import { explain } from "../i18n/explain";
import { textsOf } from "../i18n/language";
import { Alert } from "../ui/Alert";
import { Page } from "../ui/Page";
import { Checks } from "./Checks";
import { CompleteOauth } from "./operations";

interface Outcome {
  address?: string;
  checks?: CheckFragment[];
  failure?: string;
}

async function complete(): Promise<Outcome> {
  const t = textsOf("accounts");
  const query = new URLSearchParams(location.search);
  const [state, code] = [query.get("state"), query.get("code")];
  history.replaceState(null, "", location.pathname);
  // The provider's own words are not shown: anyone can write a link with any `error_description`.
  if (query.has("error")) return { failure: t("oauth.denied") };
  if (!state || !code) return { failure: t("oauth.empty") };

  const { identity, checks, userErrors } = (await mutate(CompleteOauth, { state, code })).oauthComplete;
  reloadViews();
  return { address: identity?.identifier, checks, failure: userErrors[0] && explain(userErrors[0]) };
}

/** A `state` works once, and React may run an effect twice. */
let completion: Promise<Outcome> | undefined;

export function OauthLanding(): ReactElement {
  const { t } = useTranslation("accounts");
  const [outcome, setOutcome] = useState<Outcome>();
  useEffect(() => {
    (completion ??= complete()).then(setOutcome, (error: unknown) =>
      setOutcome({ failure: explain(error) }),
    );
  }, []);

  return (
    <Page title={t("oauth.title")}>
      <div className="card stack">
        <h2 aria-live="polite">
          {outcome
            ? outcome.address
              ? t("oauth.connected", { address: outcome.address })
              : t("oauth.notConnected")
            : t("oauth.checking")}
        </h2>
        <Alert>{outcome?.failure}</Alert>
        <Checks checks={outcome?.checks ?? []} />
        {outcome && (
          <Link className="button primary" to={outcome.address ? "/accounts" : "/accounts/new"} replace>
            {outcome.address ? t("oauth.seeAccounts") : t("oauth.tryAgain")}
          </Link>
        )}
      </div>
    </Page>
  );
}
