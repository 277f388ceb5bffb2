import { KeyRound } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { accepted, mutate } from "../api/client";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { useIsShown } from "../ui/use-is-shown";
import { BeginOauth } from "./operations";

export function titleOfProvider(provider: string): string {
  return provider.charAt(0).toUpperCase() + provider.slice(1);
}

/** Sends the browser to the provider, which sends it back to /oauth. */
export function ProviderButton({ provider, address }: { provider: string; address?: string }): ReactElement {
  const { t } = useTranslation("accounts");
  const action = useAction();
  const isShown = useIsShown();
  async function begin(): Promise<void> {
    const { authorizationUrl } = accepted((await mutate(BeginOauth, { provider, address })).oauthBegin);
    if (authorizationUrl && isShown()) location.assign(authorizationUrl);
  }
  return (
    <>
      <button type="button" disabled={action.busy} onClick={() => action.run(begin)}>
        <KeyRound /> {t("oauth.connect", { provider: titleOfProvider(provider) })}
      </button>
      <Alert>{action.failure}</Alert>
    </>
  );
}
