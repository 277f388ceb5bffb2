import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link, useLocation, useSearchParams } from "wouter";
import { accepted, mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import { useLiveQuery } from "../api/use-live-query";
import type { ManagedMailboxFragment } from "../generated/graphql";
import { ActionButton } from "../ui/ActionButton";
import { Alert } from "../ui/Alert";
import { Page } from "../ui/Page";
import { Pending } from "../ui/Pending";
import { report } from "../ui/Snackbar";
import { useAction } from "../ui/use-action";
import { useIsShown } from "../ui/use-is-shown";
import { MailboxForm } from "./MailboxForm";
import { DeleteMailbox, ListMailboxes } from "./operations";

const LIST = "/admin/mailboxes";

export function NewMailbox(): ReactElement {
  const { t } = useTranslation("shared-mailboxes");
  const [query] = useSearchParams();
  return (
    <Page title={t("add")} back={LIST}>
      <MailboxForm offeredAddress={query.get("address") ?? ""} next={LIST} />
    </Page>
  );
}

export function MailboxPage({ id }: { id: string }): ReactElement {
  const { t } = useTranslation("shared-mailboxes");
  const { data, failure } = useLiveQuery(ListMailboxes, {});
  const mailbox = data?.sharedMailboxes.find((one) => one.id === id);
  return (
    <Page title={mailbox?.address ?? t("title")} back={LIST}>
      {mailbox ? (
        <>
          <MailboxForm stored={mailbox} next={LIST} />
          <Actions mailbox={mailbox} />
        </>
      ) : data ? (
        <Alert>{t("gone")}</Alert>
      ) : (
        <Pending failure={failure} />
      )}
    </Page>
  );
}

function Actions({ mailbox: { id, address } }: { mailbox: ManagedMailboxFragment }): ReactElement {
  const { t } = useTranslation("shared-mailboxes");
  const [, navigate] = useLocation();
  const action = useAction();
  const isShown = useIsShown();

  async function remove(): Promise<void> {
    if (!confirm(t("confirmDelete", { address }))) return;
    accepted((await mutate(DeleteMailbox, { id })).sharedMailboxDelete);
    report({ text: t("deleted", { address }) });
    if (isShown()) navigate(LIST, { replace: true });
    reloadViews();
  }
  return (
    <>
      <Alert>{action.failure}</Alert>
      <div className="buttons">
        <Link className="button" to={`/admin/audit?target=${encodeURIComponent(address)}`}>
          {t("showLog")}
        </Link>
        <ActionButton className="bad" action={action} work={remove}>
          {t("delete")}
        </ActionButton>
      </div>
    </>
  );
}
