import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Redirect, Route, Switch } from "wouter";
import { AuditLog } from "../audit/AuditLog";
import { MailboxPage, NewMailbox } from "../shared-mailboxes/MailboxPage";
import { Mailboxes } from "../shared-mailboxes/Mailboxes";
import { Alert } from "../ui/Alert";
import { Page } from "../ui/Page";
import { NewUser } from "./NewUser";
import { Queue } from "./Queue";
import { useIsAdmin } from "./use-is-admin";
import { UserPage } from "./UserPage";
import { Users } from "./Users";

export function AdminPages(): ReactElement {
  const { t } = useTranslation("admin");
  if (!useIsAdmin()) {
    return (
      <Page title={t("title")}>
        <Alert>{t("notAdmin")}</Alert>
      </Page>
    );
  }
  return (
    <Switch>
      <Route path="/admin/users" component={Users} />
      <Route path="/admin/users/new" component={NewUser} />
      <Route path="/admin/users/:id">{({ id }) => <UserPage key={id} id={decodeURIComponent(id)} />}</Route>
      <Route path="/admin/mailboxes" component={Mailboxes} />
      <Route path="/admin/mailboxes/new" component={NewMailbox} />
      <Route path="/admin/mailboxes/:id">{({ id }) => <MailboxPage key={id} id={id} />}</Route>
      <Route path="/admin/queue" component={Queue} />
      <Route path="/admin/audit" component={AuditLog} />
      <Redirect to="/admin/users" replace />
    </Switch>
  );
}
