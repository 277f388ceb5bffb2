import { Inbox, SearchX } from "lucide-react";
import type { ReactElement } from "react";
import { Link } from "wouter";
import { reloadMail } from "../api/feed";
import type { Pages } from "../api/use-pages";
import { useMe } from "../shell/me";
import { Alert } from "../ui/Alert";
import { EndOfList } from "../ui/More";
import { Pending } from "../ui/Pending";
import type { Conversation, Page } from "./conversations";
import { MailRow } from "./MailRow";
import { usePlace } from "./place";
import type { Selection } from "./use-selection";

interface Props {
  list: Pages<Page>;
  conversations: Conversation[];
  selection: Selection;
}

export function MailList({ list: { pages, failure, more }, conversations, selection }: Props): ReactElement {
  const unreachable = new Map(pages.flatMap((page) => page.unreachable ?? []).map((one) => [one.identity.id, one]));
  return (
    <>
      {[...unreachable.values()].map(({ identity, check }) => (
        <Alert key={identity.id} action={<Link to="/accounts">Check the account</Link>}>
          {`Mail from ${identity.identifier} is missing. ${check.message ?? ""}`}
        </Alert>
      ))}
      {(failure !== undefined || !pages.length) && <Pending failure={failure} onRetry={reloadMail} />}
      {pages.length > 0 && !conversations.length && !more && !unreachable.size && <Empty />}
      <ul>
        {conversations.map((conversation) => (
          <MailRow
            key={conversation.latest.id}
            conversation={conversation}
            selected={selection.chosen.includes(conversation)}
            onSelect={(range) => selection.toggle(conversation, range)}
          />
        ))}
        {more && <EndOfList key={pages.length} onReach={more} />}
      </ul>
    </>
  );
}

function Empty(): ReactElement {
  const { search, show } = usePlace().place;
  const canRead = useMe().identities.some((account) => account.canRead);
  const isFiltered = Boolean(search ?? show);
  return (
    <div className="blank">
      {isFiltered ? <SearchX /> : <Inbox />}
      <p>{!canRead ? "None of your accounts has a mailbox." : isFiltered ? "Nothing matches." : "No mail here."}</p>
      {!canRead && <Link to="/accounts/new">Add a mail account</Link>}
    </div>
  );
}
