import { Plus } from "lucide-react";
import { useCallback, useRef, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link, useSearchParams } from "wouter";
import { ask } from "../api/client";
import { reload } from "../api/feed";
import { useLiveQuery } from "../api/use-live-query";
import { nextOf, usePages } from "../api/use-pages";
import type { DeliveryStatus, NotificationKind } from "../generated/graphql";
import { formatNumber } from "../i18n/format";
import { SelectField } from "../ui/Form";
import { EndOfList } from "../ui/More";
import { Page } from "../ui/Page";
import { Pending } from "../ui/Pending";
import { useRefresh } from "../ui/use-refresh";
import english from "./locales/en.json";
import { ListQueue, QueueStats } from "./operations";
import { QueueEntry } from "./QueueEntry";
import { SendForm } from "./SendForm";
import { Tabs } from "./Tabs";

const REFRESH_MS = 10_000;
const STATUSES = Object.keys(english.statuses) as DeliveryStatus[];
const KINDS = Object.keys(english.kinds) as NotificationKind[];
const COUNTS = ["due", "scheduled", "failed"] as const;

export function Queue(): ReactElement {
  const { t } = useTranslation("admin");
  const userId = useSearchParams()[0].get("user");
  const [status, setStatus] = useState<DeliveryStatus>();
  const [kind, setKind] = useState<NotificationKind>();
  const [isSending, setSending] = useState(false);
  const opener = useRef<HTMLButtonElement>(null);

  const load = useCallback(
    async (after?: string) => {
      const { outbox } = await ask(ListQueue, { status, kind, userId, after });
      return { nodes: outbox.nodes, next: nextOf(outbox.pageInfo) };
    },
    [status, kind, userId],
  );
  const { pages, failure, more } = usePages(load, "NOTIFICATION");
  // The change feed tells of the person's own notifications only.
  useRefresh(() => reload("NOTIFICATION"), REFRESH_MS);
  const entries = pages.flatMap(({ nodes }) => nodes);

  function onQueued(): void {
    opener.current?.focus();
    setSending(false);
  }

  return (
    <Page
      title={t("queue.title")}
      action={
        <button ref={opener} aria-expanded={isSending} onClick={() => setSending(!isSending)}>
          <Plus /> {t("send.open")}
        </button>
      }
    >
      <Tabs current="queue" />
      {isSending && <SendForm onQueued={onQueued} />}
      <Stats />
      <div className="pair">
        <SelectField
          label={t("queue.status")}
          onChange={({ target }) => setStatus(STATUSES.find((one) => one === target.value))}
        >
          <option value="">{t("queue.all")}</option>
          {STATUSES.map((one) => (
            <option key={one} value={one}>
              {t(`statuses.${one}`)}
            </option>
          ))}
        </SelectField>
        <SelectField label={t("queue.kind")} onChange={({ target }) => setKind(KINDS.find((one) => one === target.value))}>
          <option value="">{t("queue.all")}</option>
          {KINDS.map((one) => (
            <option key={one} value={one}>
              {t(`kinds.${one}`)}
            </option>
          ))}
        </SelectField>
      </div>
      {userId && <Link to="/admin/queue">{t("queue.everyone")}</Link>}
      {(failure !== undefined || !pages.length) && <Pending failure={failure} />}
      {pages.length > 0 && !entries.length && <p className="empty">{t("nothing")}</p>}
      <ul className="stack" aria-label={t("queue.title")}>
        {entries.map((entry) => (
          <QueueEntry key={entry.id} entry={entry} />
        ))}
        {more && <EndOfList key={pages.length} onReach={more} />}
      </ul>
    </Page>
  );
}

function Stats(): ReactElement {
  const { t } = useTranslation("admin");
  const { data, failure } = useLiveQuery(QueueStats, {}, "NOTIFICATION");
  if (!data) return <Pending failure={failure} />;
  const stats = data.outboxStats;
  return (
    <div className="card stack">
      <dl className="figures">
        {COUNTS.map((name) => (
          <div key={name}>
            <dt>{t(`queue.${name}`)}</dt>
            <dd>{formatNumber(stats[name])}</dd>
          </div>
        ))}
      </dl>
      {stats.oldestDueAt && <p className="muted">{t("queue.waitingSince", { at: stats.oldestDueAt })}</p>}
    </div>
  );
}
