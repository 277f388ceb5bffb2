import { Ellipsis } from "lucide-react";
import type { ReactElement } from "react";
import { useLocation } from "wouter";
import { accepted, mutate } from "../api/client";
import { reloadMail } from "../api/feed";
import type { FolderFragment } from "../generated/graphql";
import { Menu } from "../ui/Menu";
import { attempt, attemptOnce } from "../ui/Snackbar";
import { DeleteFolder, RenameFolder } from "./operations";
import { addressOf } from "./place";

export function FolderMenu({ folder: { id, name } }: { folder: FolderFragment }): ReactElement {
  const [, navigate] = useLocation();

  async function rename(): Promise<void> {
    const typed = prompt("New name of the folder", name)?.trim();
    if (!typed || typed === name) return;
    const { mailbox } = accepted((await mutate(RenameFolder, { id, name: typed })).mailboxRename);
    navigate(addressOf({ folder: mailbox?.id }), { replace: true });
  }
  /** Needs no question first: the gateway refuses a folder that is not empty. */
  async function remove(): Promise<void> {
    accepted((await mutate(DeleteFolder, { id })).mailboxDelete);
    navigate(addressOf({}), { replace: true });
  }

  const items = [
    { label: "Rename folder", onChoose: () => attempt(rename().finally(reloadMail)) },
    { label: "Delete folder", onChoose: () => attemptOnce(`delete ${id}`, () => remove().finally(reloadMail)) },
  ];
  return <Menu icon={Ellipsis} label="Folder" items={items} />;
}
