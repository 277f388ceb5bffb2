// Keeps the caret at its word when another window's change replaces a field's content.

import { diffChars } from "diff";

/** Gives, for a position in `before`, the same place in `after`. */
export function mapPositions(before: string, after: string): (position: number) => number {
  const parts = diffChars(before, after, { timeout: 200 }) ?? [];
  return (position) => {
    let [from, to] = [0, 0];
    for (const { value, added, removed } of parts) {
      if (!added && position <= from + value.length) return removed ? to : to + position - from;
      if (!added) from += value.length;
      if (!removed) to += value.length;
    }
    return Math.min(position, after.length);
  };
}

/** An element counts as one character, so that an empty line has a position of its own. */
function flatten(root: Node): { text: string; starts: Map<Node, number> } {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_ELEMENT | NodeFilter.SHOW_TEXT);
  const starts = new Map<Node, number>();
  let text = "";
  for (let node = walker.nextNode(); node; node = walker.nextNode()) {
    starts.set(node, text.length);
    text += node instanceof Text ? node.data.replaceAll("\u00a0", " ") : "\ufffc";
  }
  return { text, starts };
}

function positionOf(starts: Map<Node, number>, container: Node, offset: number): number {
  const start = starts.get(container) ?? -1;
  if (container instanceof Text) return start + offset;
  const previous = container.childNodes[offset - 1];
  if (!previous) return start + 1;
  return positionOf(starts, previous, previous instanceof Text ? previous.length : previous.childNodes.length);
}

function pointAt(root: Node, starts: Map<Node, number>, position: number): [Node, number] {
  const [node, start] = [...starts].findLast(([, start]) => start < position) ?? [root, 0];
  if (node instanceof Text) return [node, Math.min(position - start, node.length)];
  if (node.hasChildNodes() || !node.parentNode) return [node, 0];
  return [node.parentNode, [...node.parentNode.childNodes].indexOf(node as ChildNode) + 1];
}

/** Runs `replace`, and gives the range that `range` has become. */
export function carryRange(root: Node, range: Range, replace: () => void): Range {
  const before = flatten(root);
  const start = positionOf(before.starts, range.startContainer, range.startOffset);
  const end = positionOf(before.starts, range.endContainer, range.endOffset);
  replace();
  const after = flatten(root);
  const map = mapPositions(before.text, after.text);
  const carried = new Range();
  carried.setStart(...pointAt(root, after.starts, map(start)));
  carried.setEnd(...pointAt(root, after.starts, map(end)));
  return carried;
}
