import { Archive, FileText, Folder, Inbox, OctagonAlert, Send, Trash2, type LucideIcon } from "lucide-react";
import type { FolderFragment, MailboxRole } from "../generated/graphql";

const ICONS: Record<MailboxRole, LucideIcon> = {
  INBOX: Inbox,
  SENT: Send,
  DRAFTS: FileText,
  TRASH: Trash2,
  JUNK: OctagonAlert,
  ARCHIVE: Archive,
};

export function iconOf({ role }: FolderFragment): LucideIcon {
  return role ? ICONS[role] : Folder;
}

/** IMAP spells the inbox in capitals. */
export function titleOf({ role, name }: FolderFragment): string {
  return role === "INBOX" ? "Inbox" : name;
}

export function pathOf(folder: FolderFragment): string {
  return [...folder.path.slice(0, -1), titleOf(folder)].join(" / ");
}
