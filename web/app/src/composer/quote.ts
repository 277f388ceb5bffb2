// The original mail within a reply or a forward.

import { formatDateTime } from "../i18n/format";
import { textsOf } from "../i18n/language";
import { inert } from "./text";

const t = textsOf("composer");

const FORWARD_MARK = /^-{5,} \S.* -{5,}/;

/** A line of plain text, or a block of HTML. */
interface Block {
  text: string;
  isQuoted: boolean;
  isBlank: boolean;
  /** How much of the body it takes. */
  length: number;
}

function blocksOf(body: string, isPlain: boolean): Block[] {
  if (isPlain) {
    return body
      .split(/(?=\n)/)
      .map((line) => ({ text: line.trim(), isQuoted: /^\n?>/.test(line), isBlank: !line.trim(), length: line.length }));
  }
  return [...inert(body).content.childNodes].map((node) => {
    const text = node.textContent?.trim() ?? "";
    const holder = inert("");
    holder.content.append(node);
    const html = holder.innerHTML;
    return {
      text,
      isQuoted: node.nodeName === "BLOCKQUOTE",
      isBlank: !text && !html.includes("<img"),
      length: html.length,
    };
  });
}

/** Where the quote at the end of a body begins, with the line that leads into it. The body's end if it has none. */
export function startOfQuote(body: string, isPlain: boolean): number {
  const blocks = blocksOf(body, isPlain);
  // HTML that the editor has not spelled cannot be cut by counting.
  if (blocks.reduce((sum, { length }) => sum + length, 0) !== body.length) return body.length;

  let first = blocks.findIndex(({ text, isQuoted }) => !isQuoted && FORWARD_MARK.test(text));
  if (first < 0) {
    const lastOwn = blocks.findLastIndex(({ isQuoted, isBlank }) => !isQuoted && !isBlank);
    first = blocks.findIndex(({ isQuoted }, n) => isQuoted && n > lastOwn);
    if (first < 0) return body.length;
    if (blocks[lastOwn]?.text.endsWith(":")) first = lastOwn;
  }
  if (first > 1 && blocks[first - 1]?.isBlank) first--;
  return blocks.slice(0, first).reduce((sum, { length }) => sum + length, 0);
}

const HEADERS = { From: "fields.from", Date: "quote.date", Subject: "fields.subject", To: "fields.TO" } as const;

function localTime(text: string): string {
  const [, day, time] = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d) UTC$/.exec(text) ?? [];
  return day && time ? formatDateTime(`${day}T${time}Z`) : text;
}

function translated(line: string): string {
  const [, date, author] = /^On (.+? UTC), (.*) wrote:$/.exec(line) ?? [];
  if (date) return t("quote.wrote", { date: localTime(date), author });
  if (FORWARD_MARK.test(line)) return `-------- ${t("quote.forwarded")} --------`;
  const [, name, value = ""] = /^(From|Date|Subject|To): (.*)$/.exec(line) ?? [];
  if (!name) return line;
  const header = t(HEADERS[name as keyof typeof HEADERS]);
  return t("quote.header", { header, value: name === "Date" ? localTime(value) : value });
}

/** The gateway leads into a quote in English and in UTC. This gives it the person's language and time. */
export function withOwnLeadIn(html: string): string {
  const template = inert(html);
  let block = [...template.content.children].find(({ textContent }) => textContent) ?? null;
  while (block?.textContent && block.nodeName !== "BLOCKQUOTE") {
    for (const line of block.childNodes) if (line instanceof Text) line.data = translated(line.data);
    // Above HTML it is one paragraph. Above plain text, each line is a block.
    block = block.nodeName === "P" ? null : block.nextElementSibling;
  }
  return template.innerHTML;
}
