import { diffWordsWithSpace } from "diff";
import { useMemo, type ReactElement } from "react";

/** Leaves of unchanged text only what lies next to a change. */
function shorten(text: string, isFirst: boolean, isLast: boolean): string {
  if (text.length < 160) return text;
  const head = isFirst ? "" : text.slice(0, 60).replace(/\S*$/, "");
  const tail = isLast ? "" : text.slice(-60).replace(/^\S*/, "");
  return `${head}…${tail}`;
}

/** Two texts as one, compared by words unless `whole`. */
export function Diff({ before, after, whole }: { before: string; after: string; whole?: boolean }): ReactElement {
  const parts = useMemo(() => {
    // Two long texts with little in common would freeze the page.
    const words = whole ? undefined : diffWordsWithSpace(before, after, { timeout: 500 });
    return (
      words ?? [
        { value: before, added: false, removed: true },
        { value: after, added: true, removed: false },
      ]
    );
  }, [before, after, whole]);
  return (
    <dd>
      {parts.map(({ value, added, removed }, n) => {
        if (!value) return null;
        if (added) return <ins key={n}>{value}</ins>;
        return removed ? <del key={n}>{value}</del> : shorten(value, n === 0, n === parts.length - 1);
      })}
    </dd>
  );
}
