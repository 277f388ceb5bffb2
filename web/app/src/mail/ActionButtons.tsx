import { FolderInput, Mail, MailOpen, Star, Trash2 } from "lucide-react";
import type { ReactElement } from "react";
import type { TargetFragment as Target } from "../generated/graphql";
import { IconButton } from "../ui/IconButton";
import { Menu } from "../ui/Menu";
import { attempt } from "../ui/Snackbar";
import { useKeys } from "../ui/use-keys";
import { isFlagged, mark, move, remove, toggleFlag } from "./actions";
import { pathOf } from "./folder-names";
import { useFolders } from "./folders";

interface Props {
  /** The messages of each conversation. */
  conversations: Target[][];
  /** Whether the shortcuts act on these messages. */
  hasKeys: boolean;
  onGone: (ids: string[]) => void;
  onUnread?: () => void;
}

/** The buttons for the selected conversations, or for the open one. */
export function ActionButtons({ conversations, hasKeys, onGone, onUnread }: Props): ReactElement {
  const folders = useFolders();
  const targets = conversations.flat();
  const isSeen = targets.every(({ seen }) => seen);
  const areFlagged = conversations.every(isFlagged);

  // Mail moves only within its account.
  const [account, ...otherAccounts] = new Set(targets.map(({ mailbox }) => mailbox.identity.id));
  const destinations = ((account && !otherAccounts.length && folders.of(account)) || []).filter(
    ({ id, holdsMessages }) => holdsMessages && targets.some(({ mailbox }) => mailbox.id !== id),
  );

  function onMark(): void {
    attempt(mark(targets, { seen: !isSeen }));
    if (isSeen) onUnread?.();
  }
  const onFlag = (): void => attempt(toggleFlag(conversations));
  const onDelete = (): void => attempt(remove(targets).then(onGone));
  useKeys(hasKeys ? { m: onMark, s: onFlag, "#": onDelete, Delete: onDelete } : {});

  return (
    <>
      <IconButton icon={isSeen ? Mail : MailOpen} label={isSeen ? "Mark as unread" : "Mark as read"} onClick={onMark} />
      <IconButton icon={Star} label="Flag" className="flag" aria-pressed={areFlagged} onClick={onFlag} />
      <Menu
        icon={FolderInput}
        label={otherAccounts.length ? "Mail cannot move between accounts" : "Move to"}
        items={destinations.map((folder) => ({
          label: pathOf(folder),
          onChoose: () => attempt(move(targets, folder).then(onGone)),
        }))}
      />
      <IconButton icon={Trash2} label="Delete" onClick={onDelete} />
    </>
  );
}
