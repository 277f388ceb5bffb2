import { diffArrays, diffWordsWithSpace } from "diff";
import { useMemo, type ReactElement } from "react";

function Part({ value, added, removed }: { value: string; added: boolean; removed: boolean }): ReactElement {
  if (added) return <ins>{value}</ins>;
  return removed ? <del>{value}</del> : <>{value}</>;
}

/** The whole of `after`, compared by words with `before`. */
export function TextDiff({ before, after }: { before: string; after: string }): ReactElement {
  const parts = useMemo(
    () =>
      // Two long texts with little in common would freeze the page.
      diffWordsWithSpace(before, after, { timeout: 500 }) ?? [
        { value: before, added: false, removed: true },
        { value: after, added: true, removed: false },
      ],
    [before, after],
  );
  return (
    <dd dir="auto">
      {parts.map((part, n) => (
        <Part key={n} {...part} />
      ))}
    </dd>
  );
}

export function ListDiff({ before, after }: { before: string[]; after: string[] }): ReactElement {
  const entries = diffArrays(before, after).flatMap((part) => part.value.map((value) => ({ ...part, value })));
  return (
    <>
      {entries.map((entry, n) => (
        <dd key={n} dir="auto">
          <Part {...entry} />
        </dd>
      ))}
    </>
  );
}
