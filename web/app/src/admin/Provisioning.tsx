import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { accepted, mutate } from "../api/client";
import { reload } from "../api/feed";
import type { ManagedUserFragment } from "../generated/graphql";
import { ActionButton } from "../ui/ActionButton";
import { Alert } from "../ui/Alert";
import { Card } from "../ui/Card";
import { useAction } from "../ui/use-action";
import { useRefresh } from "../ui/use-refresh";
import { RetryProvisioning } from "./operations";

const REFRESH_MS = 5000;

export function Provisioning({ user: { id, provisioning } }: { user: ManagedUserFragment }): ReactElement {
  const { t } = useTranslation("admin");
  const action = useAction(() => reload("USER"));
  useRefresh(() => (provisioning.some(({ status }) => status === "PENDING") ? reload("USER") : undefined), REFRESH_MS);
  const retry = async (): Promise<unknown> => accepted((await mutate(RetryProvisioning, { id })).userRetryProvisioning);
  return (
    <Card title={t("provisioning.title")}>
      <ul className="entries">
        {provisioning.map(({ target, status, lastError }) => (
          <li key={target}>
            <p>
              {target} <small lang="en">{status !== "DONE" && lastError}</small>
            </p>
            <span className={status === "FAILED" ? "tag bad" : "tag"}>{t(`provisioning.${status}`)}</span>
          </li>
        ))}
      </ul>
      <Alert>{action.failure}</Alert>
      <div className="buttons">
        {provisioning.some(({ status }) => status === "FAILED") && (
          <ActionButton action={action} work={retry}>
            {t("provisioning.retry")}
          </ActionButton>
        )}
      </div>
    </Card>
  );
}
