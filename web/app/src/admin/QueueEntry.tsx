import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { accepted, mutate } from "../api/client";
import { reload } from "../api/feed";
import type { DeliveryStatus, QueuedFragment } from "../generated/graphql";
import { ActionButton } from "../ui/ActionButton";
import { Alert } from "../ui/Alert";
import { Time } from "../ui/Time";
import { useAction } from "../ui/use-action";
import { CancelNotification, RetryNotification } from "./operations";
import { pathOfUser } from "./paths";

export function QueueEntry({ entry: { id, kind, template, user, sendAfter, deliveries } }: { entry: QueuedFragment }): ReactElement {
  const { t } = useTranslation("admin");
  const action = useAction(() => reload("NOTIFICATION"));
  const has = (wanted: DeliveryStatus): boolean => deliveries.some(({ status }) => status === wanted);
  const cancel = async (): Promise<unknown> => accepted((await mutate(CancelNotification, { id })).notificationCancel);
  const retry = async (): Promise<unknown> => accepted((await mutate(RetryNotification, { id })).notificationRetry);
  return (
    <li className="card queued">
      <header className="heading">
        <h2>{template ?? t(`kinds.${kind}`)}</h2>
        {user && <Link to={pathOfUser(user.id)}>{user.displayName}</Link>}
        <Time value={sendAfter} whole />
      </header>
      {!deliveries.length && <p className="muted">{t("queue.notMailed")}</p>}
      {deliveries.map(({ address, status, attempts, lastError }) => (
        <div key={address} className="heading">
          <p>
            {address}
            {lastError && status !== "SENT" && (
              <small>
                {t("queue.attempts", { count: attempts })} · <span lang="en">{lastError}</span>
              </small>
            )}
          </p>
          <span className={status === "FAILED" ? "tag bad" : "tag"}>{t(`statuses.${status}`)}</span>
        </div>
      ))}
      <Alert>{action.failure}</Alert>
      <div className="buttons">
        {has("FAILED") && (
          <ActionButton action={action} work={retry}>
            {t("queue.retry")}
          </ActionButton>
        )}
        {has("PENDING") && (
          <ActionButton action={action} work={cancel}>
            {t("queue.cancel")}
          </ActionButton>
        )}
      </div>
    </li>
  );
}
