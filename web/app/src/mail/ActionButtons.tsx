import { Archive, FolderInput, Mail, MailOpen, OctagonAlert, ShieldCheck, Star, Tag, Trash2 } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useRights } from "../shared-mailboxes/rights";
import { useMe } from "../shell/me";
import { IconButton } from "../ui/IconButton";
import { Menu } from "../ui/Menu";
import { useKeys } from "../ui/use-keys";
import { allHave, markSeen, move, moveToRole, remove, setLabel, toggleFlag } from "./actions";
import { pathOf } from "./folder-names";
import { useFolders } from "./folders";
import { hasKeyword } from "./keywords";
import { addNewLabel } from "./label-actions";
import { useLabels } from "./labels";
import { areAllIn, canMoveTo, isUnread, type Target } from "./targets";

interface Props {
  targets: Target[];
  /** Whether the shortcuts act on these conversations. */
  hasKeys: boolean;
  onGone: (ids: string[]) => void;
  onUnread?: () => void;
}

/** The buttons for the selected conversations, or for the open one. */
export function ActionButtons(props: Props): ReactElement | null {
  return useRights().mayChange(props.targets) ? <Buttons {...props} /> : null;
}

function Buttons({ targets, hasKeys, onGone, onUnread }: Props): ReactElement {
  const { t } = useTranslation("mail");
  const { accounts } = useFolders();
  const { identities } = useMe();
  const { mayChangeIn } = useRights();
  const messages = targets.flatMap((target) => target.messages);
  const isSeen = !targets.some(isUnread);
  const isArchived = areAllIn("ARCHIVE", targets);
  const isJunk = areAllIn("JUNK", targets);

  // The mail's own account comes first, and needs no name.
  const owners = new Set(messages.map(({ mailbox }) => mailbox.identity.id));
  const isHome = (id: string): boolean => owners.has(id) && owners.size === 1;
  const destinations = identities
    .toSorted((a, b) => Number(isHome(b.id)) - Number(isHome(a.id)))
    .flatMap(({ id, identifier }) =>
      (accounts.get(id)?.folders ?? [])
        .filter((folder) => mayChangeIn(folder) && canMoveTo(folder, targets))
        .map((folder) => ({
          label: pathOf(folder),
          group: isHome(id) ? undefined : identifier,
          onChoose: () => onGone(move(targets, folder)),
        })),
    );

  const labels = useLabels().map((label) => {
    const isOn = allHave(targets, (message) => hasKeyword(message, label.keyword));
    return { label: label.name, color: label.color, isOn, onChoose: () => setLabel(targets, label, !isOn) };
  });

  function onMark(): void {
    markSeen(targets, !isSeen);
    if (isSeen) onUnread?.();
  }
  const onFlag = (): void => toggleFlag(targets);
  const onArchive = (): void => onGone(isArchived ? [] : moveToRole(targets, "ARCHIVE"));
  const onJunk = (): void => onGone(moveToRole(targets, isJunk ? "INBOX" : "JUNK"));
  const onDelete = (): void => remove(targets, onGone);
  useKeys(hasKeys ? { e: onArchive, "!": onJunk, m: onMark, s: onFlag, "#": onDelete, Delete: onDelete } : {});

  return (
    <>
      <IconButton icon={Archive} label={t("actions.archive")} disabled={isArchived} onClick={onArchive} />
      <IconButton
        icon={isJunk ? ShieldCheck : OctagonAlert}
        label={t(isJunk ? "actions.notJunk" : "actions.junk")}
        onClick={onJunk}
      />
      <IconButton icon={Trash2} label={t("actions.delete")} onClick={onDelete} />
      <IconButton
        icon={isSeen ? Mail : MailOpen}
        label={t(isSeen ? "actions.markUnread" : "actions.markRead")}
        onClick={onMark}
      />
      <IconButton
        icon={Star}
        label={t("actions.flag")}
        className="flag"
        aria-pressed={allHave(targets, ({ flagged }) => flagged)}
        onClick={onFlag}
      />
      <Menu
        icon={Tag}
        label={t("labels.title")}
        shortcut={hasKeys ? "l" : undefined}
        items={[...labels, { label: t("labels.new"), onChoose: () => addNewLabel(targets) }]}
      />
      <Menu icon={FolderInput} label={t("actions.move")} shortcut={hasKeys ? "v" : undefined} items={destinations} />
    </>
  );
}
