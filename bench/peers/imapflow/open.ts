import type { ImapFlow } from "imapflow";
import juice from "juice";
import { type AddressObject, type EmailAddress, simpleParser } from "mailparser";
import sanitizeHtml from "sanitize-html";

import { participants } from "./list.js";

/** Conversions that the reply does not use. */
const PARSING = { skipHtmlToText: true, skipTextToHtml: true, skipTextLinks: true };
/** The sanitiser would drop what these keep. */
const INLINING = { preserveMediaQueries: false, preserveFontFaces: false, preservePseudos: false };
const LAYOUT = ["style", "align", "valign", "width", "height", "bgcolor", "colspan", "rowspan"];
const STYLES = `background-color border border-bottom border-collapse border-radius color display
  font-family font-size font-style font-weight height line-height margin padding text-align
  text-decoration vertical-align width`.split(/\s+/);
/** No function but those for colours, so that no style can load anything. */
const PLAIN_VALUE = /^(?:[^(\\]|(?<=rgba?|hsla?)\()*$/;

export async function open(client: ImapFlow, id: string): Promise<object | null> {
  // One command, where `download` would take one for each 64 KB.
  const message = await client.fetchOne(id, { source: true, flags: true }, { uid: true });
  if (!message || !message.source) return null;
  const mail = await simpleParser(message.source, PARSING);
  return {
    id,
    subject: mail.subject ?? "",
    participants: participants({
      from: people(mail.from),
      to: people(mail.to),
      cc: people(mail.cc),
    }),
    seen: message.flags?.has("\\Seen") ?? false,
    flagged: message.flags?.has("\\Flagged") ?? false,
    ...safeHtml(mail.html || ""),
    attachments: mail.attachments.map(({ filename, contentType }) => ({
      fileName: filename,
      contentType,
    })),
  };
}

function people(header: AddressObject | AddressObject[] = []): EmailAddress[] {
  return [header].flat().flatMap(({ value }) => value);
}

function safeHtml(source: string): { html: string; hasRemoteImages: boolean } {
  let hasRemoteImages = false;
  const html = sanitizeHtml(juice(source, INLINING), {
    allowedTags: [...sanitizeHtml.defaults.allowedTags, "img", "center", "font"],
    allowedAttributes: {
      "*": LAYOUT,
      a: ["href"],
      img: ["src", "alt"],
      table: ["border", "cellpadding", "cellspacing"],
    },
    allowedStyles: { "*": Object.fromEntries(STYLES.map((name) => [name, [PLAIN_VALUE]])) },
    transformTags: {
      body: "div",
      img: (tagName, { src = "", ...attribs }) => {
        if (src.startsWith("data:image/")) return { tagName, attribs: { ...attribs, src } };
        hasRemoteImages = true;
        return { tagName, attribs };
      },
    },
    allowedSchemesByTag: { img: ["data"] },
  });
  return { html, hasRemoteImages };
}
