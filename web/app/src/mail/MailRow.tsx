import { Forward, Paperclip, Reply, Star } from "lucide-react";
import { memo, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { excerptOf } from "../contents/Encrypted";
import { formatNumber } from "../i18n/format";
import { isShared, useRights } from "../shared-mailboxes/rights";
import { useMe } from "../shell/me";
import { IconButton } from "../ui/IconButton";
import { Time } from "../ui/Time";
import { nameOf } from "../ui/words";
import { toggleFlag } from "./actions";
import type { ConversationList } from "./conversation-list";
import { entryOf, type Conversation } from "./conversations";
import { titleOf } from "./folder-names";
import { useFolders } from "./folders";
import { LabelChips } from "./LabelChips";
import { isForwarded } from "./message-parts";
import { addressOf } from "./place";
import { isFlagged, isUnread } from "./targets";
import { isReturning } from "./use-list";

interface Props {
  list: ConversationList;
  conversation: Conversation;
  isOpen: boolean;
  isSelected: boolean;
  onSelect: (conversation: Conversation, range: boolean) => void;
}

export const MailRow = memo(function MailRow({
  list,
  conversation,
  isOpen,
  isSelected,
  onSelect,
}: Props): ReactElement {
  const { t } = useTranslation("mail");
  const { latest, messages, earlier } = conversation;
  // Not from the address, or every row would render again whenever a mail is opened.
  const place = list.listing;
  const accounts = useMe().identities.filter((account) => account.canRead && !isShared(account));
  const mayChange = useRights().mayChangeIn(latest.mailbox);
  const folders = useFolders();

  const target = list.targetOf(conversation);
  const count = messages.length + earlier.count;
  const isOwn = latest.mailbox.role === "SENT" || latest.mailbox.role === "DRAFTS";
  const people = latest.participants.filter(({ type }) => type === (isOwn ? "TO" : "FROM")).map(nameOf);
  const names = people.join(", ") || t("row.nobody");
  const subject = latest.subject || t("noSubject");
  // Where the list spans accounts or folders, each row says which it is from.
  const { mailbox } = messages.find(({ id }) => id === entryOf(conversation)) ?? latest;
  const account = !place.folder && accounts.length > 1 && accounts.find(({ id }) => id === mailbox.identity.id);
  const folder = !place.folder && place.search && folders.all.find(({ id }) => id === mailbox.id);

  return (
    <div
      className={`mail-row${isUnread(target) ? " unread" : ""}${isOpen || isSelected ? " lit" : ""}`}
      // Nothing can be done with it before its messages have their new ids.
      {...(isReturning(conversation) && { inert: "" })}
    >
      {mayChange && (
        <label className="pick">
          <input
            type="checkbox"
            aria-label={t("row.select", { subject })}
            checked={isSelected}
            onChange={({ nativeEvent }) => onSelect(conversation, (nativeEvent as MouseEvent).shiftKey)}
          />
        </label>
      )}
      <Link
        className="row"
        draggable={false}
        to={addressOf({ ...place, open: entryOf(conversation) })}
        aria-current={isOpen || undefined}
      >
        <span className="who">
          {isUnread(target) && <span className="unseen">{t("row.unread")} </span>}
          <bdi>{isOwn ? t("row.to", { names }) : names}</bdi>
          {count > 1 && <small title={t("row.messages")}>{formatNumber(count)}</small>}
        </span>
        <span className="marks">
          {!mayChange && isFlagged(target) && <Star className="flagged" role="img" aria-label={t("filters.flagged")} />}
          {latest.answered && <Reply role="img" aria-label={t("marks.answered")} />}
          {isForwarded(latest) && <Forward role="img" aria-label={t("marks.forwarded")} />}
          {latest.hasAttachments && <Paperclip role="img" aria-label={t("marks.attachments")} />}
          {folder && <span className="tag">{titleOf(folder)}</span>}
          {account && <span className="swatch" style={{ background: account.color }} title={account.identifier} />}
          <Time value={latest.receivedAt} />
        </span>
        <strong dir="auto">{subject}</strong>
        <span className="last-line">
          <LabelChips messages={messages} />
          <span className="excerpt" dir="auto">
            {excerptOf(latest)}
          </span>
        </span>
      </Link>
      {mayChange && (
        <IconButton
          icon={Star}
          label={t("row.flag", { subject })}
          className="flag"
          aria-pressed={isFlagged(target)}
          onClick={() => toggleFlag([target])}
        />
      )}
    </div>
  );
});
