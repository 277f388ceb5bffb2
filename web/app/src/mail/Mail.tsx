import { Mail as MailIcon, RefreshCw } from "lucide-react";
import { useCallback, useState, type ReactElement } from "react";
import { useLocation } from "wouter";
import { reloadMail } from "../api/feed";
import { usePages } from "../api/use-pages";
import { DraftView } from "../composer/DraftView";
import { IconButton } from "../ui/IconButton";
import { SearchBox } from "../ui/SearchBox";
import { useKeys } from "../ui/use-keys";
import { useTitle } from "../ui/use-title";
import { conversationsOf, holds, loadPage, type Conversation } from "./conversations";
import { titleOf } from "./folder-names";
import { FolderMenu } from "./FolderMenu";
import { useFolders } from "./folders";
import { ListTools } from "./ListTools";
import { MailList } from "./MailList";
import { currentPlace, addressOf, usePlace } from "./place";
import { Reader } from "./Reader";
import { useSelection } from "./use-selection";

/** A list of conversations, beside the open one or a draft. */
export function Mail(): ReactElement {
  const [, navigate] = useLocation();
  const { place, to } = usePlace();
  const { folder: folderId, search, show, open, draft } = place;
  const { all, unreadCount } = useFolders();
  const folder = all.find(({ id }) => id === folderId);
  const title = folderId ? (folder ? titleOf(folder) : "Folder") : search ? "All mail" : "All inboxes";
  useTitle(unreadCount ? `(${unreadCount}) ${title}` : title);

  const load = useCallback(
    (after?: string) => loadPage({ folder: folderId, search, show }, after),
    [folderId, search, show],
  );
  const list = usePages(load, "MAIL", "IDENTITY");
  // Hidden at once, since loading the list again takes a moment. A message never gets its old id back.
  const [gone, setGone] = useState<ReadonlySet<string>>(new Set());
  const conversations = conversationsOf(list.pages).filter(({ latest }) => !gone.has(latest.id));
  const selection = useSelection(conversations);

  const at = conversations.findIndex((conversation) => holds(conversation, open));
  const current = conversations[at];
  function goTo(conversation?: Conversation): void {
    if (conversation) navigate(to({ open: conversation.latest.id }));
  }
  function onGone(ids: string[]): void {
    setGone((before) => new Set([...before, ...ids]));
    // The person may have gone on while the server worked.
    const now = currentPlace();
    if (!now.open || !ids.includes(now.open)) return;
    const next = selection.chosen.length || at < 0 ? undefined : (conversations[at + 1] ?? conversations[at - 1]);
    navigate(addressOf({ ...now, open: next?.latest.id }), { replace: true });
  }
  const close = (): void => navigate(to({ open: undefined }));
  const keys = { j: () => goTo(conversations[at + 1]), k: () => goTo(conversations[at - 1]), u: close, Escape: close };
  useKeys(draft ? {} : { ...keys, x: () => (current ? selection.toggle(current) : undefined) });

  const onSearch = useCallback(
    (text: string) => navigate(addressOf({ ...currentPlace(), search: text }), { replace: Boolean(search) }),
    [navigate, search],
  );
  return (
    <div className={open || draft ? "folder open" : "folder"}>
      <section className="list" aria-label="Conversations">
        <header className="heading">
          <h1>{title}</h1>
          {folder && !folder.role && <FolderMenu folder={folder} />}
          <IconButton icon={RefreshCw} label="Refresh" onClick={reloadMail} />
        </header>
        <SearchBox
          placeholder={folderId ? "Search this folder" : "Search all mail"}
          value={search ?? ""}
          onSearch={onSearch}
        />
        <ListTools selection={selection} hasKeys={!draft} onGone={onGone} />
        <MailList
          key={[folderId, search, show].join()}
          list={list}
          conversations={conversations}
          selection={selection}
        />
      </section>
      {draft ? (
        <DraftView key={draft} id={draft} back={to({ draft: undefined })} leavesOnceSent />
      ) : open ? (
        <Reader key={open} id={open} hasKeys={!selection.chosen.length} onGone={onGone} />
      ) : (
        <div className="blank">
          <MailIcon />
          <p>Pick a conversation to read it.</p>
        </div>
      )}
    </div>
  );
}
