// Three-way merging by lines, for typing that is not saved yet. The gateway merges saves by words.

import { diffArrays } from "diff";

/** Puts `lines` in the place of the base's lines from `start` up to `end`. */
interface Edit {
  start: number;
  end: number;
  lines: string[];
}

function editsBetween(base: string[], changed: string[]): Edit[] {
  const edits: Edit[] = [];
  let at = 0;
  let open: Edit | undefined;
  for (const { added, removed, value } of diffArrays(base, changed)) {
    if (!added && !removed) open = undefined;
    else if (!open) edits.push((open = { start: at, end: at, lines: [] }));
    if (!added) at += value.length;
    if (open) open.end = at;
    if (open && added) open.lines = open.lines.concat(value);
  }
  // Lines that were each rewritten are separate edits, so that a clash stays as small as it can.
  return edits.flatMap((edit) =>
    edit.lines.length === edit.end - edit.start
      ? edit.lines.map((line, n) => ({ start: edit.start + n, end: edit.start + n + 1, lines: [line] }))
      : [edit],
  );
}

function apply(base: string[], start: number, end: number, edits: Edit[]): string[] {
  const pieces = edits.map((edit, n) => [
    ...base.slice(edits[n - 1]?.end ?? start, edit.start),
    ...edit.lines,
  ]);
  return [...pieces.flat(), ...base.slice(edits.at(-1)?.end ?? start, end)];
}

/** Keeps both sides' changes to `base`. `settle` decides where they changed the same lines differently. */
export function mergeLines(
  base: string,
  mine: string,
  theirs: string,
  settle: (mine: string[], theirs: string[]) => string[],
): string {
  const lines = base.split("\n");
  const myEdits = new Set(editsBetween(lines, mine.split("\n")));
  const all = [...myEdits, ...editsBetween(lines, theirs.split("\n"))];
  all.sort((a, b) => a.start - b.start || a.end - b.end);

  const regions: { start: number; end: number; edits: Edit[] }[] = [];
  for (const edit of all) {
    const last = regions.at(-1);
    // The second test is for two insertions at one place, which have no right order.
    if (last && (edit.start < last.end || edit.end === last.start)) {
      last.end = Math.max(last.end, edit.end);
      last.edits.push(edit);
    } else {
      regions.push({ start: edit.start, end: edit.end, edits: [edit] });
    }
  }

  const merged = regions.map(({ start, end, edits }) => {
    if (edits.length === 1) return { start, end, lines: apply(lines, start, end, edits) };
    const ours = apply(
      lines,
      start,
      end,
      edits.filter((edit) => myEdits.has(edit)),
    );
    const others = apply(
      lines,
      start,
      end,
      edits.filter((edit) => !myEdits.has(edit)),
    );
    return {
      start,
      end,
      lines: JSON.stringify(ours) === JSON.stringify(others) ? ours : settle(ours, others),
    };
  });
  return apply(lines, 0, lines.length, merged).join("\n");
}

/** Where the caret at `offset` in `before` belongs in `after`. */
export function moveCaret(before: string, after: string, offset: number): number {
  const above = before.slice(0, offset).split("\n");
  const [row, column] = [above.length - 1, above.at(-1)?.length ?? 0];
  const lines = after.split("\n");
  const shift = editsBetween(before.split("\n"), lines)
    .filter((edit) => edit.end <= row)
    .reduce((sum, edit) => sum + edit.lines.length - (edit.end - edit.start), 0);
  const start = lines.slice(0, row + shift).reduce((sum, line) => sum + line.length + 1, 0);
  return Math.min(start + Math.min(column, lines[row + shift]?.length ?? 0), after.length);
}
