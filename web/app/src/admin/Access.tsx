import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link, useLocation } from "wouter";
import { accepted, mutate } from "../api/client";
import { reload } from "../api/feed";
import type { ManagedUserFragment } from "../generated/graphql";
import { useMe } from "../shell/me";
import { ActionButton } from "../ui/ActionButton";
import { Alert } from "../ui/Alert";
import { Card } from "../ui/Card";
import { report } from "../ui/Snackbar";
import { useAction } from "../ui/use-action";
import { useIsShown } from "../ui/use-is-shown";
import { ChangeUser, DeleteUser, InviteUser } from "./operations";

export function Access({ user: { id, displayName: name, email, enabled } }: { user: ManagedUserFragment }): ReactElement {
  const { t } = useTranslation("admin");
  const [, navigate] = useLocation();
  const action = useAction(() => reload("USER"));
  const isShown = useIsShown();
  const isSelf = useMe().id === id;

  async function invite(): Promise<void> {
    accepted((await mutate(InviteUser, { id })).userInvite);
    report({ text: t("user.invited", { address: email }) });
  }
  async function toggle(): Promise<void> {
    if (enabled && !confirm(t("access.confirmDisable", { name }))) return;
    accepted((await mutate(ChangeUser, { id, input: { enabled: !enabled } })).userUpdate);
  }
  async function remove(): Promise<void> {
    if (!confirm(t("access.confirmDelete", { name }))) return;
    accepted((await mutate(DeleteUser, { id })).userDelete);
    report({ text: t("access.deleted", { name }) });
    if (isShown()) navigate("/admin/users", { replace: true });
  }

  return (
    <Card title={t("access.title")}>
      <Alert>{action.failure}</Alert>
      <div className="buttons">
        <Link className="button" to={`/admin/queue?user=${encodeURIComponent(id)}`}>
          {t("access.notifications")}
        </Link>
        {!isSelf && (
          <>
            <ActionButton action={action} work={invite}>
              {t("access.invite")}
            </ActionButton>
            <ActionButton action={action} work={toggle}>
              {enabled ? t("access.disable") : t("access.enable")}
            </ActionButton>
            <ActionButton className="bad" action={action} work={remove}>
              {t("access.delete")}
            </ActionButton>
          </>
        )}
      </div>
    </Card>
  );
}
