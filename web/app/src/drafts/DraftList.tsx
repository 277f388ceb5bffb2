import { useSyncExternalStore, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { postern } from "../api/client";
import { useLiveQuery } from "../api/use-live-query";
import { missedBy } from "../composer/deliveries";
import type { ListedFragment, OtherDraftFragment } from "../generated/graphql";
import { useIsRemoved } from "../history/removed";
import { More } from "../ui/More";
import { Pending } from "../ui/Pending";
import { Time } from "../ui/Time";
import { nameOf } from "../ui/words";
import { continuationAmong } from "./continuations";
import { ListDrafts } from "./operations";
import { OtherRow } from "./OtherRow";

export type FolderName = "drafts" | "sent";

interface Props {
  folder: FolderName;
  search: string;
  openId?: string;
  after?: string | null;
  /** The drafts of other programs that no earlier page has shown. Absent while they load. */
  others?: OtherDraftFragment[];
}

export function DraftList(props: Props): ReactElement {
  const { t } = useTranslation("drafts");
  const isRemoved = useIsRemoved();
  const { folder, search, openId, after } = props;
  const variables = { status: folder === "sent" ? ["SENT" as const] : null, search: search || null, after };
  const { data, failure } = useLiveQuery(ListDrafts, variables, "DRAFT");
  if (!data)
    return (
      <li>
        <Pending failure={failure} />
      </li>
    );

  const { pageInfo } = data.drafts;
  const nodes = data.drafts.nodes.filter(({ id, revision }) => !isRemoved(id, revision));
  const others = (props.others ?? []).filter(({ id }) => !continuationAmong(nodes, id));
  const oldest = pageInfo.hasNextPage ? Date.parse(data.drafts.nodes.at(-1)?.updatedAt ?? "") : -Infinity;
  const isHere = ({ receivedAt }: OtherDraftFragment): boolean => Date.parse(receivedAt) >= oldest;
  const rows = [
    ...nodes.map((draft) => ({
      at: Date.parse(draft.updatedAt),
      row: <Row key={draft.id} draft={draft} folder={folder} open={draft.id === openId} />,
    })),
    ...others.filter(isHere).map((message) => ({
      at: Date.parse(message.receivedAt),
      row: <OtherRow key={message.id} message={message} />,
    })),
  ];
  if (others.length) rows.sort((a, b) => b.at - a.at);
  return (
    <>
      {rows.length === 0 && !after && (
        <li className="empty">{props.others ? t(search ? "noMatch" : "empty") : <Pending />}</li>
      )}
      {rows.map(({ row }) => row)}
      {pageInfo.hasNextPage && (
        <More>
          <DraftList {...props} after={pageInfo.endCursor} others={others.filter((one) => !isHere(one))} />
        </More>
      )}
    </>
  );
}

const nothingToHear = (): (() => void) => () => undefined;

function Row({ draft, folder, open }: { draft: ListedFragment; folder: FolderName; open: boolean }): ReactElement {
  const { t } = useTranslation("drafts");
  const editor = postern.drafts.peek(draft.id);
  const stuck = useSyncExternalStore(editor?.subscribe ?? nothingToHear, () =>
    Boolean(editor?.state.error ?? editor?.state.uploads.some(({ error }) => error)),
  );
  const recipients = draft.participants.filter(({ type }) => type !== "FROM" && type !== "REPLY_TO");
  const { status, sendAt } = draft;
  const missed = missedBy(draft).length;
  function tag(): string | undefined {
    if (stuck) return t("tags.notSaved");
    if (missed) return t("tags.missed", { count: missed });
    if (status === "SCHEDULED") return t("tags.SCHEDULED", { at: sendAt });
    return status === "EDITING" || status === "SENT" ? undefined : t(`tags.${status}`);
  }
  const troubled = stuck || missed > 0 || status === "FAILED" || status === "UNCONFIRMED";
  return (
    <li>
      <Link className="row" to={`/${folder}/${draft.id}`} aria-current={open || undefined}>
        <span className="who">{recipients.map(nameOf).join(", ") || t("noRecipient")}</span>
        <Time value={draft.updatedAt} />
        <strong>{draft.subject || t("noSubject")}</strong>
        {tag() && <span className={troubled ? "tag bad" : "tag"}>{tag()}</span>}
        <span className="excerpt">{draft.excerpt}</span>
      </Link>
    </li>
  );
}
