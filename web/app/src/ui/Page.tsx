import type { ReactElement, ReactNode } from "react";
import { useTitle } from "./use-title";

export function Page({
  title,
  action,
  children,
}: {
  title: string;
  action?: ReactNode;
  children: ReactNode;
}): ReactElement {
  useTitle(title);
  return (
    <div className="page">
      <div className="stack">
        <header className="heading">
          <h1>{title}</h1>
          {action}
        </header>
        {children}
      </div>
    </div>
  );
}
