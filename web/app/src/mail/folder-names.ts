import { Archive, FileText, Folder, Inbox, OctagonAlert, Send, Trash2, type LucideIcon } from "lucide-react";
import type { FolderFragment, MailboxRole } from "../generated/graphql";
import { textsOf } from "../i18n/language";

const t = textsOf("mail");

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

/** What servers call these folders in any language, since programs once looked for them by name. */
const STOCK_NAME = /^(sent( items| mail| messages)?|trash|deleted( items| messages)|junk( e-?mail)?|archive)$/i;

/** A name that the person chose stays as it is. The server's Drafts must not be taken for the app's own. */
export function titleOf({ role, name }: FolderFragment): string {
  return role === "INBOX" || role === "DRAFTS" || (role && STOCK_NAME.test(name)) ? t(`roles.${role}`) : name;
}

export function pathOf(folder: FolderFragment): string {
  return [...folder.path.slice(0, -1), titleOf(folder)].join(" / ");
}
