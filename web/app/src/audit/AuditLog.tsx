import { RefreshCw } from "lucide-react";
import { useCallback, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useSearchParams } from "wouter";
import { Tabs } from "../admin/Tabs";
import { ask } from "../api/client";
import { nextOf, usePages } from "../api/use-pages";
import { Field } from "../ui/Form";
import { IconButton } from "../ui/IconButton";
import { EndOfList } from "../ui/More";
import { Page } from "../ui/Page";
import { Pending } from "../ui/Pending";
import { useTypedSearch } from "../ui/use-typed-search";
import { AuditEntry } from "./AuditEntry";
import { ListAudit } from "./operations";

/** In the browser's time zone. */
function startOf(day: string | null): string | undefined {
  const time = new Date(`${day ?? ""}T00:00`);
  return /^\d{4}-\d\d-\d\d$/.test(day ?? "") && !Number.isNaN(time.getTime()) ? time.toISOString() : undefined;
}

export function AuditLog(): ReactElement {
  const { t } = useTranslation("audit");
  const [query] = useSearchParams();
  const [actor, target, since] = [query.get("actor"), query.get("target"), startOf(query.get("since"))];
  const load = useCallback(
    async (after?: string) => {
      const { nodes, pageInfo } = (await ask(ListAudit, { actor, target, since, after })).auditEvents;
      return { nodes, next: nextOf(pageInfo) };
    },
    [actor, target, since],
  );
  const { pages, failure, more, reload } = usePages(load);
  const events = pages.flatMap(({ nodes }) => nodes);

  return (
    <Page title={t("title")} action={<IconButton icon={RefreshCw} label={t("refresh")} onClick={reload} />}>
      <Tabs current="audit" />
      <div className="audit-filters" role="search">
        <Filter name="actor" label={t("filters.actor")} hint={t("filters.actorHint")} type="search" />
        <Filter name="target" label={t("filters.target")} hint={t("filters.targetHint")} type="search" />
        <Filter name="since" label={t("filters.since")} type="date" />
      </div>
      {(failure !== undefined || !pages.length) && <Pending failure={failure} onRetry={reload} />}
      {pages.length > 0 && !events.length && <p className="empty">{t((actor ?? target ?? since) ? "noMatch" : "empty")}</p>}
      {events.length > 0 && (
        <ul className="card audit-events" aria-label={t("title")}>
          {events.map((event) => (
            <AuditEntry key={event.id} event={event} />
          ))}
          {more && <EndOfList key={pages.length} onReach={more} />}
        </ul>
      )}
    </Page>
  );
}

/** Kept in the address, so that a link can lead to one mailbox's entries. */
function Filter({ name, ...field }: { name: string; label: string; hint?: string; type: string }): ReactElement {
  const [query, setQuery] = useSearchParams();
  function filter(text: string): void {
    const next = new URLSearchParams(location.search);
    if (text) next.set(name, text);
    else next.delete(name);
    setQuery(next, { replace: true });
  }
  const [typed, setTyped] = useTypedSearch(query.get(name) ?? "", filter);
  return (
    <Field {...field} autoCapitalize="off" spellCheck={false} value={typed} onChange={({ target }) => setTyped(target.value)} />
  );
}
