import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

export const root = path.resolve(import.meta.dirname, "../..");

/** Relative to the repository's root. */
export const pages: string[] = [
  "README.md",
  ...readdirSync(path.join(root, "docs"), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".md"))
    .map((name) => path.join("docs", name)),
];

export interface Excerpt {
  /** The file and line, for a failure's message. */
  place: string;
  text: string;
}

const FENCED = /^ *(`{3,}|~{3,}) *(\w*).*\n([^]*?)^ *\1 *$/gm;

export function read(file: string): string {
  return readFileSync(path.resolve(root, file), "utf8");
}

function placeOf(page: string, text: string, index: number): string {
  return `${page}:${text.slice(0, index).split("\n").length}`;
}

export function codeBlocks(page: string): (Excerpt & { language: string })[] {
  const markdown = read(page);
  return [...markdown.matchAll(FENCED)].map(({ 2: language = "", 3: text = "", index }) => ({
    place: placeOf(page, markdown, index),
    language,
    text,
  }));
}

/** The page with its code blocks emptied, each line staying where it was. */
function prose(page: string): string {
  return read(page).replace(FENCED, (block) => block.replace(/.+/g, ""));
}

/** The targets of links and images, in Markdown's two forms and in HTML. */
export function links(page: string): Excerpt[] {
  const text = prose(page).replace(/`[^`\n]*`/g, "");
  return [...text.matchAll(/(?:\]\(|^\[[^\]\n]+\]: *|\b(?:src|href)=")([^\s)"]+)/gm)].map((match) => ({
    place: placeOf(page, text, match.index),
    text: match[1] ?? "",
  }));
}

/** The anchors that GitHub gives a page's headings. */
export function anchors(page: string): string[] {
  const seen = new Map<string, number>();
  return [...prose(page).matchAll(/^#+ +(.+)/gm)].map(([, heading = ""]) => {
    const words = heading.replace(/\]\([^)]*\)/g, "").trim().toLowerCase();
    const anchor = words.replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-");
    const repeats = seen.get(anchor) ?? 0;
    seen.set(anchor, repeats + 1);
    return repeats ? `${anchor}-${repeats}` : anchor;
  });
}
