import { FolderInput, Mail, MailOpen, Star, Trash2 } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { IconButton } from "../ui/IconButton";
import { Menu } from "../ui/Menu";
import { useKeys } from "../ui/use-keys";
import { isFlagged, isUnread, mark, move, remove, toggleFlag, type Target } from "./actions";
import { pathOf } from "./folder-names";
import { useFolders } from "./folders";

interface Props {
  targets: Target[];
  /** Whether the shortcuts act on these conversations. */
  hasKeys: boolean;
  onGone: (ids: string[]) => void;
  onUnread?: () => void;
}

/** The buttons for the selected conversations, or for the open one. */
export function ActionButtons({ targets, hasKeys, onGone, onUnread }: Props): ReactElement {
  const { t } = useTranslation("mail");
  const { accounts } = useFolders();
  const messages = targets.flatMap((target) => target.messages);
  const isSeen = !targets.some(isUnread);

  // Mail moves only within its account.
  const [account, ...otherAccounts] = new Set(messages.map(({ mailbox }) => mailbox.identity.id));
  const destinations = ((account && !otherAccounts.length && accounts.get(account)?.folders) || []).filter(
    ({ id, holdsMessages }) => holdsMessages && messages.some(({ mailbox }) => mailbox.id !== id),
  );

  function onMark(): void {
    mark(targets, { seen: !isSeen });
    if (isSeen) onUnread?.();
  }
  const onFlag = (): void => toggleFlag(targets);
  const onDelete = (): void => onGone(remove(targets));
  useKeys(hasKeys ? { m: onMark, s: onFlag, "#": onDelete, Delete: onDelete } : {});

  return (
    <>
      <IconButton
        icon={isSeen ? Mail : MailOpen}
        label={t(isSeen ? "actions.markUnread" : "actions.markRead")}
        onClick={onMark}
      />
      <IconButton
        icon={Star}
        label={t("actions.flag")}
        className="flag"
        aria-pressed={targets.every(isFlagged)}
        onClick={onFlag}
      />
      <Menu
        icon={FolderInput}
        label={t(otherAccounts.length ? "actions.cannotMove" : "actions.move")}
        items={destinations.map((folder) => ({ label: pathOf(folder), onChoose: () => onGone(move(targets, folder)) }))}
      />
      <IconButton icon={Trash2} label={t("actions.delete")} onClick={onDelete} />
    </>
  );
}
