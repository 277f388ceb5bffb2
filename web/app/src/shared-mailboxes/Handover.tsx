import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { useLiveQuery } from "../api/use-live-query";
import { Card } from "../ui/Card";
import { ListMailboxes } from "./operations";

/** On the page of a disabled user. */
export function Handover({ address }: { address: string }): ReactElement {
  const { t } = useTranslation("shared-mailboxes");
  const shared = useLiveQuery(ListMailboxes, {}).data?.sharedMailboxes.find((one) => one.address === address);
  return (
    <Card title={t("handover.title")} lead={t(shared ? "handover.done" : "handover.lead", { address })}>
      <div className="buttons">
        <Link className="button" to={`/admin/mailboxes/${shared?.id ?? `new?address=${encodeURIComponent(address)}`}`}>
          {t(shared ? "handover.open" : "handover.start")}
        </Link>
      </div>
    </Card>
  );
}
