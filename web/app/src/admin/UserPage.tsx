import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLiveQuery } from "../api/use-live-query";
import { Handover } from "../shared-mailboxes/Handover";
import { Alert } from "../ui/Alert";
import { Page } from "../ui/Page";
import { Pending } from "../ui/Pending";
import { Access } from "./Access";
import { Addresses } from "./Addresses";
import { OneUser } from "./operations";
import { ProfileForm } from "./ProfileForm";
import { Provisioning } from "./Provisioning";

export function UserPage({ id }: { id: string }): ReactElement {
  const { t } = useTranslation("admin");
  const { data, failure } = useLiveQuery(OneUser, { id }, "USER");
  const user = data?.user;
  if (!user) {
    return (
      <Page title={t("users.title")} back="/admin/users">
        {data ? <Alert>{t("user.gone")}</Alert> : <Pending failure={failure} />}
      </Page>
    );
  }
  const [local] = user.identities;
  return (
    <Page
      title={user.displayName}
      back="/admin/users"
      action={!user.enabled && <span className="tag bad">{t("users.disabled")}</span>}
    >
      <ProfileForm user={user} />
      {local && <Addresses userId={id} account={local} />}
      {user.provisioning.length > 0 && <Provisioning user={user} />}
      {local && !user.enabled && <Handover address={local.identifier} />}
      <Access user={user} />
    </Page>
  );
}
