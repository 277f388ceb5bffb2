import { AtSign, Bell, BookUser, FileText, Inbox, LogOut, Menu, PenLine, Send } from "lucide-react";
import { useState, type ReactElement } from "react";
import { useLocation } from "wouter";
import { postern } from "../api/client";
import { session } from "../auth/session";
import { useCompose } from "../composer/use-compose";
import { usePlace } from "../mail/place";
import { useFolders } from "../mail/folders";
import { FolderTree } from "../mail/FolderTree";
import { SettingsLinks } from "../preferences/SettingsLinks";
import { Avatar } from "../ui/Avatar";
import { IconButton } from "../ui/IconButton";
import { NavLink } from "../ui/NavLink";
import { attempt } from "../ui/Snackbar";
import { useKeys } from "../ui/use-keys";
import { KeyHelp } from "./KeyHelp";
import { useMe } from "./me";

async function signOut(): Promise<void> {
  if (!(await postern.drafts.flush()) && !confirm("Some of your text is not saved. Sign out and lose it?")) return;
  postern.drafts.discard();
  await session.signOut?.();
}

/** On a phone it is a drawer, behind a bar of its own. */
export function Sidebar(): ReactElement {
  const me = useMe();
  const [path] = useLocation();
  const { place } = usePlace();
  const { unreadCount } = useFolders();
  const [open, setOpen] = useState(false);
  const compose = useCompose();
  useKeys({ c: () => compose.fresh() });

  const within = (start: string): { to: string; current: boolean } => ({ to: start, current: path.startsWith(start) });
  return (
    <header
      className={open ? "sidebar open" : "sidebar"}
      onKeyDown={({ key }) => (key === "Escape" ? setOpen(false) : undefined)}
    >
      <div className="top">
        <IconButton icon={Menu} label="Menu" aria-expanded={open} onClick={() => setOpen(!open)} />
        <p className="brand">
          <img src="/icon.svg" alt="" width="28" height="28" /> Postern
        </p>
        <button
          className="primary"
          onClick={() => {
            setOpen(false);
            compose.fresh();
          }}
        >
          <PenLine /> Compose
        </button>
      </div>
      <div className="drawer">
        <nav
          aria-label="Main"
          onClick={({ target }) => ((target as Element).closest("a") ? setOpen(false) : undefined)}
        >
          <NavLink to="/mail" current={path === "/mail" && !place.folder} icon={Inbox} unread={unreadCount}>
            All inboxes
          </NavLink>
          <NavLink to="/drafts" current={path.includes("drafts")} icon={FileText}>
            Drafts
          </NavLink>
          <NavLink {...within("/sent")} icon={Send}>
            Sent from Postern
          </NavLink>
          <FolderTree />
          <div className="rest">
            <NavLink {...within("/contacts")} icon={BookUser}>
              Contacts
            </NavLink>
            <NavLink {...within("/notifications")} icon={Bell} unread={me.unreadNotificationCount}>
              Notifications
            </NavLink>
            <NavLink {...within("/accounts")} icon={AtSign}>
              Accounts
            </NavLink>
            <SettingsLinks />
          </div>
        </nav>
        <div className="person">
          <Avatar name={me.displayName} />
          <p>
            <strong>{me.displayName}</strong>
            <small>{me.email}</small>
          </p>
          <KeyHelp />
          {session.signOut && <IconButton icon={LogOut} label="Sign out" onClick={() => attempt(signOut())} />}
        </div>
      </div>
    </header>
  );
}
