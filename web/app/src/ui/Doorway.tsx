import type { ReactElement, ReactNode } from "react";
import { config } from "../config";
import { useTitle } from "./use-title";

/** The frame of the pages that are seen before signing in. */
export function Doorway({
  title,
  lead,
  children,
}: {
  title: string;
  lead: string;
  children?: ReactNode;
}): ReactElement {
  useTitle(title);
  return (
    <main className="doorway">
      <div className="card stack">
        <img src={config.logoUrl} alt="" height="48" />
        <header aria-live="polite">
          <h1>{title}</h1>
          <p className="muted">{lead}</p>
        </header>
        {children}
      </div>
    </main>
  );
}
