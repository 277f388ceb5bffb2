import { CircleAlert, Inbox, SearchX } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { adviceOf } from "../accounts/Checks";
import { fixOf } from "../accounts/problem";
import { reloadMail } from "../api/feed";
import { useStore } from "../api/store";
import { useRetry } from "../api/use-retry";
import { explain } from "../i18n/explain";
import { isShared } from "../shared-mailboxes/rights";
import { SearchWider } from "../shared-mailboxes/SearchWider";
import { useMe } from "../shell/me";
import { Alert } from "../ui/Alert";
import { Pending } from "../ui/Pending";
import type { ConversationList } from "./conversation-list";
import { roleOf, type Conversation } from "./conversations";
import { DiscardedHits } from "./DiscardedHits";
import { useFolders } from "./folders";
import { usePlace } from "./place";
import { Rows } from "./Rows";
import type { Selection } from "./use-selection";

interface Props {
  list: ConversationList;
  conversations: Conversation[];
  /** The one that is open. */
  current?: Conversation;
  selection: Selection;
  onGone: (ids: string[]) => void;
}

/** The rows, under all that there is to say about what they lack. */
export function MailList(props: Props): ReactElement {
  const { t } = useTranslation("mail");
  const { list, conversations } = props;
  const { rows, next, isWhole, outages, askedAt, changedAt, failure } = useStore(list);
  const { accounts, all } = useFolders();
  useRetry(Boolean(failure) || outages.size > 0, list.markStale);

  // One folder's list fails as a whole when its account does.
  const ownerId = all.find(({ id }) => id === list.listing.folder)?.identity.id;
  const down = useMe().identities.flatMap((account) => {
    const outcome = outages.get(account.id) ?? (account.id === ownerId ? accounts.get(ownerId)?.outage : undefined);
    return outcome ? [{ account, outcome, fix: fixOf(account, outcome) }] : [];
  });
  const lacksMail = !isWhole || rows.some((row) => !row.isFromWholePage && row.askedAt >= changedAt);
  const isEmpty = askedAt > 0 && !conversations.length && !next && !failure && !lacksMail && !down.length;

  return (
    <>
      {down.map(({ account, outcome, fix }) => (
        <Alert key={account.id} action={<Link to={fix.to}>{fix.label}</Link>}>
          {t("list.missing", { account: account.identifier, reason: adviceOf(outcome) })}
        </Alert>
      ))}
      {lacksMail && !down.length && (
        <div className="hint" role="status">
          <CircleAlert />
          <p>{t("list.incomplete")}</p>
          <button onClick={reloadMail}>{t("list.tryAgain")}</button>
        </div>
      )}
      {failure && !(ownerId && down.length) && <Pending failure={failure} onRetry={reloadMail} />}
      {!list.listing.folder && !roleOf(list.listing) && <DiscardedHits listing={list.listing} />}
      <SearchWider />
      {isEmpty && <Empty />}
      <Rows {...props} />
    </>
  );
}

function Empty(): ReactElement {
  const { t } = useTranslation("mail");
  const { folder, account, search, show } = usePlace().place;
  const identities = useMe().identities.filter((one) => Boolean(folder ?? account) || !isShared(one));
  const canRead = identities.some((one) => one.canRead);
  const isFiltered = Boolean(search ?? show);
  return (
    <div className="blank">
      {isFiltered ? <SearchX /> : <Inbox />}
      <p>{t(!canRead ? "list.noMailbox" : isFiltered ? "list.noMatch" : "list.empty")}</p>
      {!canRead &&
        identities.map(({ id, identifier, cannotReadProblem }) => (
          <small key={id}>{t("list.unreadable", { account: identifier, reason: explain(cannotReadProblem) })}</small>
        ))}
      {!canRead && <Link to="/accounts/new">{t("list.addAccount")}</Link>}
    </div>
  );
}
