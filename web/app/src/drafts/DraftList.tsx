import { useSyncExternalStore, type ReactElement } from "react";
import { Link } from "wouter";
import { postern } from "../api/client";
import { useLiveQuery } from "../api/use-live-query";
import type { ListedFragment } from "../generated/graphql";
import { More } from "../ui/More";
import { Pending } from "../ui/Pending";
import { Time } from "../ui/Time";
import { nameOf } from "../ui/words";
import { ListDrafts } from "./operations";

export type FolderName = "drafts" | "sent";

interface Props {
  folder: FolderName;
  search: string;
  openId?: string;
  after?: string | null;
}

export function DraftList(props: Props): ReactElement {
  const { folder, search, openId, after } = props;
  const variables = { status: folder === "sent" ? ["SENT" as const] : null, search: search || null, after };
  const { data, failure } = useLiveQuery(ListDrafts, variables, "DRAFT");
  if (!data)
    return (
      <li>
        <Pending failure={failure} />
      </li>
    );

  const { nodes, pageInfo } = data.drafts;
  return (
    <>
      {nodes.length === 0 && !after && <li className="empty">{search ? "Nothing matches." : "Nothing here yet."}</li>}
      {nodes.map((draft) => (
        <Row key={draft.id} draft={draft} folder={folder} open={draft.id === openId} />
      ))}
      {pageInfo.hasNextPage && (
        <More>
          <DraftList {...props} after={pageInfo.endCursor} />
        </More>
      )}
    </>
  );
}

const nothingToHear = (): (() => void) => () => undefined;

function Row({ draft, folder, open }: { draft: ListedFragment; folder: FolderName; open: boolean }): ReactElement {
  const editor = postern.drafts.peek(draft.id);
  const stuck = useSyncExternalStore(editor?.subscribe ?? nothingToHear, () =>
    Boolean(editor?.state.error ?? editor?.state.uploads.some(({ error }) => error)),
  );
  const recipients = draft.participants.filter(({ type }) => type !== "FROM" && type !== "REPLY_TO");
  const troubled = draft.status === "FAILED" || draft.status === "UNCONFIRMED";
  return (
    <li>
      <Link className="row" to={`/${folder}/${draft.id}`} aria-current={open || undefined}>
        <span className="who">{recipients.map(nameOf).join(", ") || "No recipient"}</span>
        <Time value={draft.updatedAt} />
        <strong>{draft.subject || "No subject"}</strong>
        {stuck ? (
          <span className="tag bad">Not saved</span>
        ) : (
          !["EDITING", "SENT"].includes(draft.status) && (
            <span className={troubled ? "tag bad" : "tag"}>{draft.status.toLowerCase()}</span>
          )
        )}
        <span className="excerpt">{draft.excerpt}</span>
      </Link>
    </li>
  );
}
