import type { ReactElement, ReactNode } from "react";

/** Says whether something runs, beside the button that switches it. */
export function State({ text, isOn, children }: { text: string; isOn: boolean; children: ReactNode }): ReactElement {
  return (
    <div className="rules-state">
      <p className={isOn ? "good" : "muted"}>{text}</p>
      {children}
    </div>
  );
}
