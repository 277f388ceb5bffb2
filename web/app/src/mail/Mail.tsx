import { Mail as MailIcon, RefreshCw } from "lucide-react";
import { useCallback, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Redirect, useLocation } from "wouter";
import { reloadMail } from "../api/feed";
import { DraftView } from "../composer/DraftView";
import { formatNumber } from "../i18n/format";
import { MailSearch } from "../search/MailSearch";
import { namesFolders } from "../search/terms";
import { SharedHeading } from "../shared-mailboxes/SharedHeading";
import { useLeavingWithGrant, useSharedOfPlace } from "../shared-mailboxes/use-shared-place";
import { IconButton } from "../ui/IconButton";
import { useKeys } from "../ui/use-keys";
import { useTitle } from "../ui/use-title";
import type { ConversationList } from "./conversation-list";
import { entryOf, roleOf, type Conversation } from "./conversations";
import { titleOf } from "./folder-names";
import { FolderMenu } from "./FolderMenu";
import { useFolders } from "./folders";
import { ListTools } from "./ListTools";
import { MailList } from "./MailList";
import { addressOf, currentPlace, usePlace } from "./place";
import { Reader } from "./Reader";
import { Subfolders } from "./Subfolders";
import { useConversations } from "./use-list";
import { useNeighbours } from "./use-neighbours";
import { useSelection } from "./use-selection";

const NOTHING: Conversation[] = [];

/** A list of conversations, beside the open one or a draft. */
export function Mail({ list }: { list: ConversationList }): ReactElement {
  const { t } = useTranslation("mail");
  const [, navigate] = useLocation();
  const { place, to } = usePlace();
  const { folder: folderId, search, open, draft } = place;
  const { all, unreadCount } = useFolders();
  const folder = all.find(({ id }) => id === folderId);
  const shared = useSharedOfPlace();
  useLeavingWithGrant();
  const mayChange = shared?.rights.includes("CHANGE") ?? true;
  const role = roleOf(place);
  const merged = role === "INBOX" && !place.account ? t("list.allInboxes") : role ? t(`roles.${role}`) : t("list.allMail");
  const title = folderId ? (folder ? titleOf(folder) : t("folders.menu")) : merged;
  useTitle(unreadCount ? `(${formatNumber(unreadCount)}) ${title}` : title);

  const conversations = useConversations(list);
  const selection = useSelection(list, mayChange ? conversations : NOTHING);
  const { current, beside } = useNeighbours(conversations, open);

  function goTo(conversation?: Conversation): void {
    if (conversation) navigate(to({ open: entryOf(conversation) }));
  }
  function onGone(ids: string[]): void {
    const gone = new Set(ids);
    if (!open || !(gone.has(open) || (current && gone.has(current.latest.id)))) return;
    const next = selection.chosen.size || !current ? undefined : (beside(1, gone) ?? beside(-1, gone));
    navigate(to({ open: next && entryOf(next) }), { replace: true });
  }
  const close = (): void => navigate(to({ open: undefined }));
  const keys = { j: () => goTo(beside(1)), k: () => goTo(beside(-1)), u: close, Escape: close };
  const selecting = { x: () => (current ? selection.toggle(current) : undefined), "*": selection.toggleAll };
  useKeys(draft ? {} : { ...keys, ...selecting });

  const account = shared?.id;
  const onSearch = useCallback(
    (text: string) => {
      const now = { ...currentPlace(), ...(namesFolders(text) && { folder: undefined, account, within: undefined }) };
      navigate(addressOf({ ...now, search: text, within: text && now.within }), { replace: Boolean(search) });
    },
    [navigate, search, account],
  );
  // One account's inbox is a folder, which the sidebar can point at.
  const inbox = !search && all.find((one) => one.role === "INBOX" && one.identity.id === place.account);
  return (
    <div className={open || draft ? "folder open" : "folder"}>
      {inbox && <Redirect to={to({ account: undefined, folder: inbox.id })} replace />}
      <section className="list" aria-label={t("list.label")}>
        <header className="heading">
          <h1>{title}</h1>
          {folder && mayChange && <FolderMenu folder={folder} list={list} onGone={onGone} />}
          <IconButton icon={RefreshCw} label={t("list.refresh")} onClick={reloadMail} />
        </header>
        {shared && <SharedHeading account={shared} />}
        {folder?.holdsMessages === false ? (
          <Subfolders parent={folder} />
        ) : (
          <>
            <MailSearch
              placeholder={t(folderId || place.within ? "list.searchFolder" : "list.searchAll")}
              value={search ?? ""}
              scope={addressOf({ folder: folderId, account: place.account })}
              loaded={conversations}
              onSearch={onSearch}
            />
            <ListTools list={list} selection={selection} mayChange={mayChange} hasKeys={!draft} onGone={onGone} />
            <MailList
              key={JSON.stringify(list.listing)}
              list={list}
              conversations={conversations}
              current={current}
              selection={selection}
              onGone={onGone}
            />
          </>
        )}
      </section>
      {draft ? (
        <DraftView key={draft} id={draft} back={to({ draft: undefined })} leavesOnceSent />
      ) : open ? (
        <Reader
          key={open}
          id={open}
          row={current}
          next={current && beside(1)}
          listed={current && list.targetOf(current)}
          hasKeys={!selection.chosen.size}
          onGone={onGone}
        />
      ) : (
        <div className="blank">
          <MailIcon />
          <p>{t("reader.pick")}</p>
        </div>
      )}
    </div>
  );
}
