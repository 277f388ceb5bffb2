import { Plus } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { Tabs } from "../admin/Tabs";
import { useLiveQuery } from "../api/use-live-query";
import { Avatar } from "../ui/Avatar";
import { Page } from "../ui/Page";
import { Pending } from "../ui/Pending";
import { ListMailboxes } from "./operations";

export function Mailboxes(): ReactElement {
  const { t } = useTranslation("shared-mailboxes");
  const { data, failure } = useLiveQuery(ListMailboxes, {}, "IDENTITY");
  const mailboxes = data?.sharedMailboxes;
  return (
    <Page
      title={t("title")}
      action={
        <Link className="button primary" to="/admin/mailboxes/new">
          <Plus /> {t("add")}
        </Link>
      }
    >
      <Tabs current="mailboxes" />
      {(failure !== undefined || !mailboxes) && <Pending failure={failure} />}
      {mailboxes?.length === 0 && <p className="empty">{t("none")}</p>}
      {Boolean(mailboxes?.length) && (
        <ul className="card entries" aria-label={t("title")}>
          {mailboxes?.map(({ id, address, displayName, grants }) => (
            <li key={id}>
              <Avatar name={displayName ?? address} />
              <Link to={`/admin/mailboxes/${id}`}>
                <strong>{address}</strong> <small>{displayName}</small>
              </Link>
              <span className={grants.length ? "tag" : "tag bad"}>
                {grants.length ? t("grants.count", { count: grants.length }) : t("grants.nobody")}
              </span>
            </li>
          ))}
        </ul>
      )}
    </Page>
  );
}
