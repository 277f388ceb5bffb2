import { Check, CheckCheck } from "lucide-react";
import { useCallback, useEffect, useRef, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link, useSearchParams } from "wouter";
import { ask } from "../api/client";
import { useChanges } from "../api/feed";
import { nextOf, usePages } from "../api/use-pages";
import type { NoticeFragment } from "../generated/graphql";
import { useMe } from "../shell/me";
import { IconButton } from "../ui/IconButton";
import { EndOfList } from "../ui/More";
import { Page } from "../ui/Page";
import { Pending } from "../ui/Pending";
import { attempt } from "../ui/Snackbar";
import { Time } from "../ui/Time";
import { linkOf } from "./link";
import { useMarks } from "./marks";
import { ListNotices } from "./operations";

export function Notifications(): ReactElement {
  const { t, i18n } = useTranslation("notifications");
  const { language } = i18n;
  const load = useCallback(
    async (after?: string) => {
      const { nodes, pageInfo } = (await ask(ListNotices, { language, after })).notifications;
      return { nodes, next: nextOf(pageInfo) };
    },
    [language],
  );
  const { pages, failure, more, reload } = usePages(load);
  const { unreadCount, isMarked, markRead } = useMarks();
  const notices = pages.flatMap(({ nodes }) => nodes);
  const unreadIds = notices.filter(({ id, readAt }) => !readAt && !isMarked(id)).map(({ id }) => id);

  // An update can only mark one as read, so it is news only about one that shows as unread.
  useChanges(["NOTIFICATION"], (change) => {
    if (change && (change.kind !== "UPDATED" || unreadIds.includes(change.objectId))) reload();
  });

  const markAll = (
    <button disabled={unreadCount === 0} onClick={() => attempt(markRead(unreadIds, true))}>
      <CheckCheck /> {t("markAll")}
    </button>
  );
  return (
    <Page title={t("title")} action={markAll}>
      {(failure !== undefined || !pages.length) && <Pending failure={failure} onRetry={reload} />}
      <ul className="stack">
        {pages.length > 0 && !notices.length && <li className="empty">{t("empty")}</li>}
        {notices.map((notice) => (
          <Notice
            key={notice.id}
            notice={notice}
            onRead={unreadIds.includes(notice.id) ? () => attempt(markRead([notice.id], false)) : undefined}
          />
        ))}
        {more && <EndOfList key={pages.length} onReach={more} />}
      </ul>
      <p>
        <Link to="/preferences">{t("mute")}</Link>
      </p>
    </Page>
  );
}

/** It is unread while it has `onRead`. */
function Notice({ notice, onRead }: { notice: NoticeFragment; onRead?: () => void }): ReactElement {
  const { t } = useTranslation("notifications");
  const { title, text, sendAfter } = notice;
  const link = linkOf(notice, useMe().identities);
  // A click on its push leads here.
  const isNamed = useSearchParams()[0].get("open") === notice.id;
  const card = useRef<HTMLLIElement>(null);
  useEffect(() => (isNamed ? card.current?.focus() : undefined), [isNamed]);
  return (
    <li ref={card} tabIndex={isNamed ? -1 : undefined} className={onRead ? "card notice unread" : "card notice"}>
      <header>
        <h2>{title}</h2>
        <Time value={sendAfter} />
        {onRead && <IconButton icon={Check} label={t("mark", { title })} onClick={onRead} />}
      </header>
      {text.split(/\n{2,}/).map((paragraph, n) => (
        <p key={n}>{paragraph}</p>
      ))}
      {link && (
        <p>
          <Link to={link.to} onClick={onRead}>
            {link.label}
          </Link>
        </p>
      )}
    </li>
  );
}
