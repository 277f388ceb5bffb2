import { Paperclip, Reply, Star } from "lucide-react";
import { useEffect, useRef, type ReactElement } from "react";
import { Link } from "wouter";
import { useMe } from "../shell/me";
import { IconButton } from "../ui/IconButton";
import { attempt } from "../ui/Snackbar";
import { Time } from "../ui/Time";
import { nameOf } from "../ui/words";
import { isFlagged, toggleFlag } from "./actions";
import { holds, type Conversation } from "./conversations";
import { titleOf } from "./folder-names";
import { useFolders } from "./folders";
import { usePlace } from "./place";

interface Props {
  conversation: Conversation;
  selected: boolean;
  onSelect: (range: boolean) => void;
}

export function MailRow({ conversation, selected, onSelect }: Props): ReactElement {
  const { latest, messages } = conversation;
  const { place, to } = usePlace();
  const accounts = useMe().identities.filter(({ canRead }) => canRead);
  const folders = useFolders();
  const item = useRef<HTMLLIElement>(null);

  const isOpen = holds(conversation, place.open);
  useEffect(() => {
    if (isOpen) item.current?.scrollIntoView({ block: "nearest" });
  }, [isOpen]);

  const isUnread = messages.some(({ seen }) => !seen);
  const isOwn = latest.mailbox.role === "SENT" || latest.mailbox.role === "DRAFTS";
  const people = latest.participants.filter(({ type }) => type === (isOwn ? "TO" : "FROM")).map(nameOf);
  const subject = latest.subject || "No subject";
  // Where the list spans accounts or folders, each row says which it is from.
  const account = !place.folder && accounts.length > 1 && accounts.find(({ id }) => id === latest.mailbox.identity.id);
  const folder = !place.folder && place.search && folders.all.find(({ id }) => id === latest.mailbox.id);

  return (
    <li ref={item} className={`mail-row${isUnread ? " unread" : ""}${isOpen || selected ? " lit" : ""}`}>
      <label className="pick">
        <input
          type="checkbox"
          aria-label={`Select: ${subject}`}
          checked={selected}
          onChange={({ nativeEvent }) => onSelect((nativeEvent as MouseEvent).shiftKey)}
        />
      </label>
      <Link className="row" to={to({ open: latest.id, draft: undefined })} aria-current={isOpen || undefined}>
        <span className="who">
          {isUnread && <span className="unseen">Unread: </span>}
          <bdi>{`${isOwn ? "To: " : ""}${people.join(", ") || "Nobody"}`}</bdi>
          {messages.length > 1 && <small title="Messages">{messages.length}</small>}
        </span>
        <span className="marks">
          {latest.answered && <Reply role="img" aria-label="Answered" />}
          {latest.hasAttachments && <Paperclip role="img" aria-label="Has attachments" />}
          {folder && <span className="tag">{titleOf(folder)}</span>}
          {account && <span className="swatch" style={{ background: account.color }} title={account.identifier} />}
          <Time value={latest.receivedAt} />
        </span>
        <strong dir="auto">{subject}</strong>
        <span className="excerpt" dir="auto">
          {latest.excerpt}
        </span>
      </Link>
      <IconButton
        icon={Star}
        label={`Flag: ${subject}`}
        className="flag"
        aria-pressed={isFlagged(messages)}
        onClick={() => attempt(toggleFlag([messages]))}
      />
    </li>
  );
}
