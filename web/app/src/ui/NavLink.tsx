import type { LucideIcon } from "lucide-react";
import type { ReactElement } from "react";
import { Link } from "wouter";

interface Props {
  to: string;
  current: boolean;
  icon: LucideIcon;
  unread?: number;
  children: string;
}

export function NavLink({ to, current, icon: Icon, unread = 0, children }: Props): ReactElement {
  return (
    <Link to={to} aria-current={current ? "page" : undefined}>
      <Icon /> <span className="name">{children}</span>{" "}
      {unread > 0 && (
        <span className="count">
          {unread}
          <span className="unseen"> unread</span>
        </span>
      )}
    </Link>
  );
}
