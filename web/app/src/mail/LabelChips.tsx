import type { CSSProperties, ReactElement } from "react";
import { useAppSettings } from "../preferences/app-settings";
import { labelsOf } from "./labels";

/** The labels that any of these messages has. */
export function LabelChips({ messages }: { messages: { keywords: string[] }[] }): ReactElement | null {
  const keywords = messages.flatMap((message) => message.keywords);
  const labels = labelsOf(keywords, useAppSettings().labels);
  if (!labels.length) return null;
  return (
    <span className="labels">
      {labels.map(({ keyword, name, color }) => (
        <bdi key={keyword} className="label" title={name} style={{ "--label": color } as CSSProperties}>
          {name}
        </bdi>
      ))}
    </span>
  );
}
