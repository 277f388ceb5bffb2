// The mail in the benchmark's inboxes. A message depends only on its number.

import { Writer } from "../seed/text.js";
import {
  base64,
  fileBytes,
  filePart,
  headerText,
  multipart,
  newsletter,
  textPart,
} from "./mime.js";

const FIRST_DATE = Date.UTC(2024, 0, 1);
const MINUTES_APART = 30;

/** Repeats, so that every page of 50 has the same mix. */
const KINDS = [
  ...["plain", "html", "plain", "html", "plain with file"],
  ...["plain", "html", "plain", "plain", "html with file"],
];

export interface Mail {
  source: string;
  flags: string[];
  receivedAt: Date;
}

export function isHtml(number: number): boolean {
  return kind(number).startsWith("html");
}

export function everydayMail(number: number, to: string): Mail {
  const writer = new Writer(number);
  const plain = textPart("plain", writer.body(400 + writer.below(3000)));
  const text = isHtml(number)
    ? multipart("alternative", plain, textPart("html", newsletter(writer)))
    : plain;
  if (!kind(number).endsWith("with file")) return mail(number, to, text);
  const file = filePart(fileBytes(10_000 + writer.below(50_000)));
  return mail(number, to, multipart("mixed", text, file));
}

export function mailWithFile(number: number, to: string, bytes: number): Mail {
  const text = textPart("plain", new Writer(number).body(400));
  return mail(number, to, multipart("mixed", text, filePart(fileBytes(bytes))));
}

function kind(number: number): string {
  return KINDS[number % KINDS.length] ?? "";
}

function mail(number: number, to: string, content: string): Mail {
  const writer = new Writer(-number);
  const { address, label } = writer.person();
  const receivedAt = new Date(FIRST_DATE + number * MINUTES_APART * 60_000);
  const date = receivedAt.toUTCString().replace("GMT", "+0000");
  const signature = base64(fileBytes(256)).replaceAll("\n", "\n\t");
  const source = [
    `Return-Path: <${address}>`,
    `Received: from out.example.net by mx.example.com with ESMTPS id ${number}\n\tfor <${to}>; ${date}`,
    `DKIM-Signature: v=1; a=rsa-sha256; d=example.net; s=mail; h=from:to:subject;\n\tb=${signature}`,
    `From: ${headerText(label)} <${address}>`,
    `To: ${to}`,
    ...(number % 5 === 0 ? [`Cc: ${writer.person().address}`] : []),
    `Subject: ${headerText(writer.subject())}`,
    `Date: ${date}`,
    `Message-ID: <${number}@out.example.net>`,
    "MIME-Version: 1.0",
    `${content}\n`,
  ].join("\n");
  return {
    source: source.replaceAll("\n", "\r\n"),
    flags: [...(number % 4 === 0 ? [] : ["\\Seen"]), ...(number % 25 === 0 ? ["\\Flagged"] : [])],
    receivedAt,
  };
}
