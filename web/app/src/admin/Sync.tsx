import { RefreshCw } from "lucide-react";
import { useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { accepted, mutate } from "../api/client";
import { ActionButton } from "../ui/ActionButton";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { SyncUsers } from "./operations";

interface Outcome {
  step: "same" | "preview" | "done";
  created: number;
  updated: number;
  disabled: number;
}

/** Says first what a sync would do, since it disables whoever is gone from Keycloak. */
export function Sync({ onSynced, children }: { onSynced: () => void; children: string }): ReactElement {
  const { t } = useTranslation("admin");
  const action = useAction();
  const [outcome, setOutcome] = useState<Outcome>();
  const dryRun = outcome?.step !== "preview";

  async function sync(): Promise<void> {
    const { created, updated, disabled } = accepted((await mutate(SyncUsers, { dryRun })).usersSync);
    const step = created + updated + disabled === 0 ? "same" : dryRun ? "preview" : "done";
    setOutcome({ step, created, updated, disabled });
    if (!dryRun) onSynced();
  }

  return (
    <>
      <div className="heading">
        <p className="muted" role="status">
          {outcome ? t(`sync.${outcome.step}`, { ...outcome }) : children}
        </p>
        <ActionButton action={action} work={sync}>
          <RefreshCw /> {dryRun ? t("sync.start") : t("sync.apply")}
        </ActionButton>
      </div>
      <Alert>{action.failure}</Alert>
    </>
  );
}
