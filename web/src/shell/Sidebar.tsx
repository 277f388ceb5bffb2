import { AtSign, Bell, FileText, LogOut, Send } from "lucide-react";
import type { ReactElement, ReactNode } from "react";
import { Link, useLocation } from "wouter";
import { session } from "../auth/session";
import { closeEditors, flushEditors } from "../autosave/editors";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { useMe } from "./me";

async function signOut(): Promise<void> {
  if (!(await flushEditors()) && !confirm("Some of your text is not saved. Sign out and lose it?")) return;
  closeEditors();
  await session.signOut?.();
}

export function Sidebar(): ReactElement {
  const me = useMe();
  const action = useAction();
  const unread = me.unreadNotificationCount;
  return (
    <div className="sidebar">
      <p className="brand">
        <img src="/icon.svg" alt="" width="28" height="28" /> Postern
      </p>
      <nav aria-label="Main">
        <Tab to="/drafts">
          <FileText /> Drafts
        </Tab>
        <Tab to="/sent">
          <Send /> Sent
        </Tab>
        <Tab to="/notifications">
          <Bell /> Notifications
          {unread > 0 && (
            <span className="count">
              {unread}
              <span className="unseen"> unread</span>
            </span>
          )}
        </Tab>
        <Tab to="/accounts">
          <AtSign /> Accounts
        </Tab>
      </nav>
      <Alert>{action.failure}</Alert>
      <div className="person">
        <span className="avatar" aria-hidden>
          {Array.from(me.displayName)[0]}
        </span>
        <p>
          <strong>{me.displayName}</strong>
          <small>{me.email}</small>
        </p>
        {session.signOut && (
          <button
            className="quiet"
            aria-label="Sign out"
            title="Sign out"
            onClick={() => action.run(signOut)}
          >
            <LogOut />
          </button>
        )}
      </div>
    </div>
  );
}

function Tab({ to, children }: { to: string; children: ReactNode }): ReactElement {
  const [path] = useLocation();
  return (
    <Link to={to} aria-current={path.startsWith(to) ? "page" : undefined}>
      {children}
    </Link>
  );
}
