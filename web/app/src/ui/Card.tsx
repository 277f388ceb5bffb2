import type { ReactElement, ReactNode } from "react";

/** A part of a page, under a heading of its own. */
export function Card({ title, lead, children }: { title: string; lead?: string; children: ReactNode }): ReactElement {
  return (
    <section className="card stack" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {lead && <p className="muted">{lead}</p>}
      </header>
      {children}
    </section>
  );
}
