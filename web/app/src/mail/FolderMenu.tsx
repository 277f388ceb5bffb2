import { Ellipsis } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLocation } from "wouter";
import { Menu } from "../ui/Menu";
import { attempt, attemptOnce } from "../ui/Snackbar";
import type { ConversationList } from "./conversation-list";
import { createFolder, deleteFolder, emptyFolder, markFolderRead, renameFolder } from "./folder-actions";
import type { Folder } from "./folders";
import { addressOf, currentPlace } from "./place";

interface Props {
  folder: Folder;
  list: ConversationList;
  onGone: (ids: string[]) => void;
}

export function FolderMenu({ folder, list, onGone }: Props): ReactElement {
  const { t } = useTranslation("mail");
  const [, navigate] = useLocation();

  function leaveFor(id?: string): void {
    // The person may have gone on while the server worked.
    if (currentPlace().folder === folder.id) navigate(addressOf({ folder: id }), { replace: true });
  }
  async function rename(): Promise<void> {
    const id = await renameFolder(folder);
    if (id) leaveFor(id);
  }
  async function remove(): Promise<void> {
    if (await deleteFolder(folder)) leaveFor();
  }

  async function empty(): Promise<void> {
    const ids = await emptyFolder(folder, list);
    if (currentPlace().folder === folder.id) onGone(ids);
  }

  const items: { label: string; onChoose: () => void }[] = [];
  if (folder.holdsMessages) items.push({ label: t("folders.markRead"), onChoose: () => markFolderRead(folder, list) });
  if (folder.role === "TRASH" || folder.role === "JUNK") {
    items.push({ label: t(`folders.empty.${folder.role}`), onChoose: () => attemptOnce(`empty ${folder.id}`, empty) });
  }
  items.push({ label: t("folders.createWithin"), onChoose: () => attempt(createFolder(folder.identity.id, folder)) });
  if (folder.role !== "INBOX") {
    items.push(
      { label: t("folders.rename"), onChoose: () => attempt(rename()) },
      { label: t("folders.delete"), onChoose: () => attemptOnce(`delete ${folder.id}`, remove) },
    );
  }
  return <Menu icon={Ellipsis} label={t("folders.menu")} items={items} />;
}
