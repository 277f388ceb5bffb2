// The bytes of a seeded mail, and what a reader must find in them.

import {
  base64,
  fileBytes,
  filePart,
  headerText,
  multipart,
  newsletter,
  textPart,
} from "../mail/mime.js";
import { Writer } from "../seed/text.js";
import { type Mail, SEARCH_WORDS } from "./accounts.js";

const SIGNATURE = base64(fileBytes(256)).replaceAll("\n", "\n\t");

export interface Content {
  text: string;
  html: string | undefined;
  fileSizes: number[];
}

export function content({ seed, kind, isHit }: Mail): Content {
  const writer = new Writer(seed);
  const words = writer.body(kind === "short" ? 300 : 400 + writer.below(3000));
  const text = isHit ? `${words}\nOrder numbers: ${SEARCH_WORDS.join(" ")}` : words;
  const paragraphs = text.replace(/^.+$/gm, '<p style="margin: 0; font-family: Arial">$&</p>');
  const html = `<html><body>${paragraphs}</body></html>`;
  const file = (): number => 10_000 + writer.below(50_000);
  switch (kind) {
    case "plain":
    case "short":
      return { text, html: undefined, fileSizes: [] };
    case "html":
      return { text, html, fileSizes: [] };
    case "newsletter":
      return {
        text,
        html: newsletter(writer).replace("<body>", `<body>${paragraphs}`),
        fileSizes: [],
      };
    case "plain with file":
      return { text, html: undefined, fileSizes: [file()] };
    case "html with files":
      return { text, html, fileSizes: [file(), file()] };
  }
}

export function source(mail: Mail): string {
  const { from, references } = mail;
  const date = mail.receivedAt.toUTCString().replace("GMT", "+0000");
  const parent = references.at(-1);
  return [
    `Return-Path: <${from.address}>`,
    `Received: from out.example.net by mx.example.com with ESMTPS id ${mail.seed};\n\t${date}`,
    `DKIM-Signature: v=1; a=rsa-sha256; d=example.net; s=mail; h=from:to:subject;\n\tb=${SIGNATURE}`,
    `From: ${headerText(from.label)} <${from.address}>`,
    "To: reader@example.com",
    `Subject: ${headerText(mail.subject)}`,
    `Date: ${date}`,
    `Message-ID: <${mail.messageId}>`,
    ...(parent === undefined
      ? []
      : [`In-Reply-To: <${parent}>`, `References: <${references.join(">\n <")}>`]),
    "MIME-Version: 1.0",
    `${body(content(mail))}\n`,
  ].join("\n");
}

function body({ text, html, fileSizes }: Content): string {
  const plain = textPart("plain", text);
  const words =
    html === undefined ? plain : multipart("alternative", plain, textPart("html", html));
  if (fileSizes.length === 0) return words;
  return multipart("mixed", words, ...fileSizes.map((size) => filePart(fileBytes(size))));
}
