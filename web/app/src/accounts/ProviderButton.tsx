import { KeyRound } from "lucide-react";
import type { ReactElement } from "react";
import { accepted, mutate } from "../api/client";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { BeginOauth } from "./operations";

/** Sends the browser to the provider, which sends it back to /oauth. */
export function ProviderButton({ provider, address }: { provider: string; address?: string }): ReactElement {
  const action = useAction();
  async function begin(): Promise<void> {
    const { authorizationUrl } = accepted((await mutate(BeginOauth, { provider, address })).oauthBegin);
    if (authorizationUrl) location.assign(authorizationUrl);
  }
  return (
    <>
      <button type="button" disabled={action.busy} onClick={() => action.run(begin)}>
        <KeyRound /> Connect with {provider.charAt(0).toUpperCase() + provider.slice(1)}
      </button>
      <Alert>{action.failure}</Alert>
    </>
  );
}
