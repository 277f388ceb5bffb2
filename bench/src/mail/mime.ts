// The parts that generated mail is made of. Lines end in LF.

import { createCipheriv } from "node:crypto";

import type { Writer } from "../seed/text.js";

const HTML_BYTES = 30_000;

const STYLE = `
body { margin: 0; background-color: #f2f4f7; font-family: Helvetica, Arial, sans-serif; }
table { border-collapse: collapse; }
a { color: #0b5cad; text-decoration: none; }
.sheet { width: 600px; margin: 0 auto; background-color: #ffffff; }
.story { width: 100%; border-bottom: 1px solid #dde1e6; }
.story td { padding: 16px 24px; vertical-align: top; }
.story h2 { margin: 0 0 8px; font-size: 20px; color: #1b1f24; }
.story p { margin: 0 0 12px; font-size: 15px; line-height: 1.5; color: #3d444d; }
.picture img { display: block; border: 0; border-radius: 4px; }
a.button { padding: 8px 16px; background-color: #0b5cad; color: #ffffff; font-weight: bold; }
.footer { padding: 24px; font-size: 12px; color: #6e7781; text-align: center; }
@media (max-width: 620px) { .sheet { width: 100%; } .picture { display: none; } }
`;

/** A key stream: the same in every run, and as hard to compress as a real PDF. */
export function fileBytes(length: number): Buffer {
  const zeros = Buffer.alloc(16);
  return createCipheriv("aes-128-ctr", zeros, zeros).update(Buffer.alloc(length));
}

export function newsletter(writer: Writer): string {
  let stories = "";
  while (stories.length < HTML_BYTES - STYLE.length) {
    const page = `https://news.example.net/${writer.below(1e6)}`;
    stories += `<tr><td><table class="story" role="presentation" cellpadding="0" cellspacing="0"><tr>
<td class="picture" width="120"><img src="${page}.jpg" width="120" height="90" alt=""></td>
<td><h2>${writer.subject()}</h2>
<p>${writer.body(300)}</p>
<p style="font-style: italic">${writer.body(150)}</p>
<a class="button" href="${page}?source=newsletter&amp;medium=email">Read more</a></td>
</tr></table></td></tr>\n`;
  }
  return `<!DOCTYPE html>
<html><head><meta charset="utf-8"><style>${STYLE}</style></head>
<body><table class="sheet" role="presentation">
${stories}<tr><td class="footer">${writer.line()}</td></tr></table></body></html>`;
}

export function multipart(subtype: string, ...parts: string[]): string {
  const boundary = `=_${subtype}`;
  const body = parts.map((part) => `--${boundary}\n${part}\n`).join("");
  return `Content-Type: multipart/${subtype}; boundary="${boundary}"\n\n${body}--${boundary}--`;
}

export function textPart(subtype: string, text: string): string {
  const encoded = text
    .replaceAll("=", "=3D")
    .replace(/[^\n -~]/gu, (letter) => encodeURIComponent(letter).replaceAll("%", "="))
    // A soft break must not fall inside an escape.
    .replace(/^.{77,}$/gm, (line) => line.match(/.{1,75}(?<!=.?)/g)?.join("=\n") ?? line);
  return `Content-Type: text/${subtype}; charset=utf-8
Content-Transfer-Encoding: quoted-printable

${encoded}`;
}

export function filePart(bytes: Buffer): string {
  return `Content-Type: application/pdf
Content-Disposition: attachment; filename="report.pdf"
Content-Transfer-Encoding: base64

${base64(bytes)}`;
}

export function base64(bytes: Buffer): string {
  return bytes.toString("base64").replace(/.{76}(?=.)/g, "$&\n");
}

export function headerText(text: string): string {
  if (/^[ -~]*$/.test(text)) return text;
  // An encoded word may have at most 75 characters.
  return (text.match(/.{1,30}/gu) ?? [])
    .map((piece) => `=?UTF-8?B?${Buffer.from(piece).toString("base64")}?=`)
    .join("\n ");
}
