// Between plain text and HTML.

import { textsOf } from "../i18n/language";

const t = textsOf("composer");

const DEEPEST_QUOTE = 10;

function escaped(line: string): string {
  // HTML would fold these spaces away.
  const text = line.replace(/^ | $|(?<= ) /g, "\u00a0");
  return Object.assign(document.createElement("div"), { textContent: text }).innerHTML;
}

/** One block a line, as the editor writes them, with `>` lines as quotes. */
export function textToHtml(text: string): string {
  let depth = 0;
  function quoteTo(next: number): string {
    const tags = next > depth ? "<blockquote>".repeat(next - depth) : "</blockquote>".repeat(depth - next);
    depth = next;
    return tags;
  }
  const blocks = text.split(/\r\n?|\n/).map((line) => {
    const marks = new RegExp(`^(> ?){0,${DEEPEST_QUOTE}}`).exec(line)?.[0] ?? "";
    return `${quoteTo(marks.replaceAll(" ", "").length)}<div>${escaped(line.slice(marks.length)) || "<br>"}</div>`;
  });
  return blocks.join("") + quoteTo(0);
}

/** Parses without loading or running anything. */
export function inert(html: string): HTMLTemplateElement {
  return Object.assign(document.createElement("template"), { innerHTML: html });
}

const BLOCK = /^(DIV|P|LI|TR|H[1-6]|PRE|BLOCKQUOTE|UL|OL|TABLE)$/;

const isList = (node: Node): boolean => node.nodeName === "UL" || node.nodeName === "OL";

function linesOf(parent: Node, isPreformatted = false): string[] {
  const lines: string[] = [];
  let open = "";
  let number = parent instanceof HTMLOListElement ? parent.start : 0;
  /** What stands before a block's first line, and before its others. */
  function marksOf(block: Node): [first: string, rest: string] {
    if (block.nodeName === "BLOCKQUOTE") return ["> ", "> "];
    // The editor puts an inner list beside the items, not into one.
    if (isList(block) && isList(parent)) return ["   ", "   "];
    if (!(block instanceof HTMLLIElement)) return ["", ""];
    if (block.hasAttribute("value")) number = block.value;
    const mark = parent.nodeName === "OL" ? `${number++}. ` : "- ";
    return [mark, " ".repeat(mark.length)];
  }
  function endLine(): void {
    if (open.trim()) lines.push(open);
    open = "";
  }
  function visit(node: Node): void {
    if (node instanceof Text) open += isPreformatted ? node.data : node.data.replace(/[ \t\r\n]+/g, " ");
    else if (node.nodeName === "BR") {
      lines.push(open);
      open = "";
    } else if (node instanceof HTMLImageElement) open += `[${node.alt || t("body.picture")}]`;
    else if (BLOCK.test(node.nodeName)) {
      endLine();
      const [first, rest] = marksOf(node);
      const inner = linesOf(node, isPreformatted || node.nodeName === "PRE");
      inner.forEach((line, n) => lines.push((n ? rest : first) + line));
    } else if (node.nodeName !== "STYLE" && node.nodeName !== "SCRIPT") {
      node.childNodes.forEach(visit);
      if (node.nodeName === "TD" || node.nodeName === "TH") open += " ";
      const target = node instanceof HTMLAnchorElement && node.getAttribute("href");
      if (target && !target.includes(node.textContent)) open += ` <${target.replace(/^mailto:/i, "")}>`;
    }
  }
  parent.childNodes.forEach(visit);
  endLine();
  return lines;
}

export function htmlToText(html: string): string {
  return linesOf(inert(html).content).join("\n").replaceAll("\u00a0", " ");
}
