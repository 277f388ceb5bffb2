import { AtSign, Bell, BookUser, FileText, Inbox, LogOut, MailCheck, Menu, PenLine, Send } from "lucide-react";
import { useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLocation } from "wouter";
import { postern } from "../api/client";
import { session } from "../auth/session";
import { useCompose } from "../composer/use-compose";
import { config } from "../config";
import { textsOf } from "../i18n/language";
import { usePlace } from "../mail/place";
import { useFolders } from "../mail/folders";
import { FolderTree } from "../mail/FolderTree";
import { useMarks } from "../notifications/marks";
import { SettingsLinks } from "../preferences/SettingsLinks";
import { RulesLink } from "../rules/RulesLink";
import { Avatar } from "../ui/Avatar";
import { IconButton } from "../ui/IconButton";
import { NavLink } from "../ui/NavLink";
import { attempt } from "../ui/Snackbar";
import { useKeys } from "../ui/use-keys";
import { KeyHelp } from "./KeyHelp";
import { useMe } from "./me";

async function signOut(): Promise<void> {
  if (!(await postern.drafts.flush()) && !confirm(textsOf("shell")("unsaved"))) return;
  postern.drafts.discard();
  await session.signOut?.();
}

/** On a phone it is a drawer, behind a bar of its own. */
export function Sidebar(): ReactElement {
  const { t } = useTranslation("shell");
  const me = useMe();
  const [path] = useLocation();
  const { place } = usePlace();
  const { unreadCount } = useFolders();
  const notifications = useMarks();
  // Sent mail is read in an account's own folder. The gateway's record of it is then only about how delivery went.
  const hasMailboxes = me.identities.some(({ canRead }) => canRead);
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
        <IconButton icon={Menu} label={t("menu")} aria-expanded={open} onClick={() => setOpen(!open)} />
        <p className="brand">
          <img src={config.logoUrl} alt="" /> <span className="name">{config.name}</span>
        </p>
        <button
          className="primary"
          onClick={() => {
            setOpen(false);
            compose.fresh();
          }}
        >
          <PenLine /> {t("compose")}
        </button>
      </div>
      <div className="drawer">
        <nav
          aria-label={t("main")}
          onClick={({ target }) => ((target as Element).closest("a") ? setOpen(false) : undefined)}
        >
          <NavLink to="/mail" current={path === "/mail" && !place.folder && !place.account} icon={Inbox} unread={unreadCount}>
            {t("allInboxes")}
          </NavLink>
          <NavLink to="/drafts" current={path.includes("drafts")} icon={FileText}>
            {t("drafts")}
          </NavLink>
          <NavLink {...within("/sent")} icon={hasMailboxes ? MailCheck : Send}>
            {t(hasMailboxes ? "delivery" : "sent")}
          </NavLink>
          <div className="trees">
            <FolderTree />
          </div>
          <div className="rest">
            <NavLink {...within("/contacts")} icon={BookUser}>
              {t("contacts")}
            </NavLink>
            <NavLink {...within("/notifications")} icon={Bell} unread={notifications.unreadCount}>
              {t("notifications")}
            </NavLink>
            <RulesLink />
            <NavLink {...within("/accounts")} icon={AtSign}>
              {t("accounts")}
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
          {session.signOut && <IconButton icon={LogOut} label={t("signOut")} onClick={() => attempt(signOut())} />}
        </div>
      </div>
    </header>
  );
}
