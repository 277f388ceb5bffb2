import { Check, CheckCheck } from "lucide-react";
import type { ReactElement } from "react";
import { accepted, mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import { useLiveQuery } from "../api/use-live-query";
import { graphql } from "../generated";
import { useMe } from "../shell/me";
import { Alert } from "../ui/Alert";
import { More } from "../ui/More";
import { Page } from "../ui/Page";
import { Pending } from "../ui/Pending";
import { Time } from "../ui/Time";
import { useAction } from "../ui/use-action";

const Inbox = graphql(`
  query Inbox($after: String) {
    notifications(first: 20, after: $after) {
      nodes { id title text readAt sendAfter }
      pageInfo { hasNextPage endCursor }
    }
  }
`);

const MarkRead = graphql(`
  mutation MarkRead($ids: [ID!]) {
    notificationsMarkRead(ids: $ids) { userErrors { message } }
  }
`);

export function Notifications(): ReactElement {
  const action = useAction(reloadViews);
  const markRead = (ids?: string[]): void =>
    action.run(async () => accepted((await mutate(MarkRead, { ids })).notificationsMarkRead));
  const markAll = (
    <button disabled={useMe().unreadNotificationCount === 0} onClick={() => markRead()}>
      <CheckCheck /> Mark all read
    </button>
  );
  return (
    <Page title="Notifications" action={markAll}>
      <Alert>{action.failure}</Alert>
      <ul className="stack">
        <Notices onRead={markRead} />
      </ul>
    </Page>
  );
}

function Notices({ after, onRead }: { after?: string | null; onRead: (ids: string[]) => void }): ReactElement {
  const { data, failure } = useLiveQuery(Inbox, { after }, "NOTIFICATION", "USER");
  if (!data)
    return (
      <li>
        <Pending failure={failure} />
      </li>
    );

  const { nodes, pageInfo } = data.notifications;
  return (
    <>
      {nodes.length === 0 && !after && <li className="empty">Nothing here yet.</li>}
      {nodes.map(({ id, title, text, readAt, sendAfter }) => (
        <li key={id} className={readAt ? "card notice" : "card notice unread"}>
          <header>
            <h2>{title}</h2>
            <Time value={sendAfter} />
            {!readAt && (
              <button
                className="quiet"
                aria-label={`Mark as read: ${title}`}
                title="Mark as read"
                onClick={() => onRead([id])}
              >
                <Check />
              </button>
            )}
          </header>
          {text.split(/\n{2,}/).map((paragraph, n) => (
            <p key={n}>{paragraph}</p>
          ))}
        </li>
      ))}
      {pageInfo.hasNextPage && (
        <More>
          <Notices after={pageInfo.endCursor} onRead={onRead} />
        </More>
      )}
    </>
  );
}
