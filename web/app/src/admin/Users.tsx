import { Plus } from "lucide-react";
import { useCallback, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link, useSearchParams } from "wouter";
import { ask } from "../api/client";
import { nextOf, usePages } from "../api/use-pages";
import { config } from "../config";
import { Avatar } from "../ui/Avatar";
import { EndOfList } from "../ui/More";
import { Page } from "../ui/Page";
import { Pending } from "../ui/Pending";
import { SearchBox } from "../ui/SearchBox";
import { ListUsers } from "./operations";
import { pathOfUser } from "./paths";
import { Sync } from "./Sync";
import { Tabs } from "./Tabs";

export function Users(): ReactElement {
  const { t } = useTranslation("admin");
  const [query, setQuery] = useSearchParams();
  const search = query.get("search") ?? "";
  const load = useCallback(
    async (after?: string) => {
      const { users } = await ask(ListUsers, { search: search || null, after });
      return { ...users, next: nextOf(users.pageInfo) };
    },
    [search],
  );
  const { pages, failure, more, reload } = usePages(load, "USER");
  const total = pages[0]?.totalCount;

  return (
    <Page
      title={t("users.title")}
      action={
        <Link className="button primary" to="/admin/users/new">
          <Plus /> {t("users.add")}
        </Link>
      }
    >
      <Tabs current="users" />
      <SearchBox
        placeholder={t("users.search")}
        value={search}
        onSearch={(text) => setQuery(text ? { search: text } : {}, { replace: true })}
      />
      <Sync onSynced={reload}>{total === undefined ? "" : t("users.count", { count: total })}</Sync>
      {(failure !== undefined || !pages.length) && <Pending failure={failure} onRetry={reload} />}
      {Boolean(total) && (
        <ul className="card entries" aria-label={t("users.title")}>
          {pages
            .flatMap(({ nodes }) => nodes)
            .map(({ id, username, displayName, email, enabled, roles }) => (
              <li key={id}>
                <Avatar name={displayName} />
                <Link to={pathOfUser(id)}>
                  <strong>{displayName}</strong> <small>{[username, email].filter(Boolean).join(" · ")}</small>
                </Link>
                {roles.includes(config.adminRole) && <span className="tag">{t("users.admin")}</span>}
                {!enabled && <span className="tag bad">{t("users.disabled")}</span>}
              </li>
            ))}
          {more && <EndOfList key={pages.length} onReach={more} />}
        </ul>
      )}
    </Page>
  );
}
