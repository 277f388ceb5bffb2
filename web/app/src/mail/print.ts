// Prints messages from a page of their own, since a browser cuts a frame off at the end of a sheet.

import { ask } from "../api/client";
import { meetingLine } from "../contents/meeting-time";
import type { SummaryFragment } from "../generated/graphql";
import { formatDateTime, formatList } from "../i18n/format";
import { textsOf } from "../i18n/language";
import { emptyPage, insertMail } from "./frame-page";
import { headerLines, isFile } from "./message-parts";
import { OpenMessage } from "./operations";

const t = textsOf("mail");

/** How long the printout waits for its pictures. */
const PICTURES_MS = 5000;
/** Messages that are asked for together. */
const BATCH = 5;

export interface Printed {
  message: SummaryFragment;
  remoteImages: boolean;
}

async function withBody({ message, remoteImages }: Printed) {
  const body = (await ask(OpenMessage, { id: message.id, remoteImages })).message;
  if (!body) throw new Error(t("reader.gone"));
  return { message, body };
}

function append(parent: Element, tag: string, text = ""): HTMLElement {
  const element = parent.ownerDocument.createElement(tag);
  element.dir = "auto";
  element.textContent = text;
  return parent.appendChild(element);
}

/** Prints all of them, or throws. The page is put into `holder`, and so leaves the screen with it. */
export async function print(holder: HTMLElement, subject: string, messages: Printed[]): Promise<void> {
  const all: Awaited<ReturnType<typeof withBody>>[] = [];
  for (let at = 0; at < messages.length; at += BATCH) {
    all.push(...(await Promise.all(messages.slice(at, at + BATCH).map(withBody))));
  }
  if (!holder.isConnected) return;

  const frame = document.createElement("iframe");
  // Never add `allow-scripts`. Printing counts as a modal.
  frame.sandbox.add("allow-same-origin", "allow-modals");
  frame.title = t("reader.printout");
  frame.srcdoc = emptyPage(
    messages.some(({ remoteImages }) => remoteImages),
    all.flatMap(({ body }) => body.attachments)[0]?.link,
  );
  await new Promise((resolve) => {
    frame.addEventListener("load", resolve);
    holder.replaceChildren(frame);
  });
  const page = frame.contentDocument;
  if (!page) return;

  page.title = subject;
  page.documentElement.className = "printout";
  append(page.body, "h1", subject);
  for (const { message, body } of all) {
    const article = append(page.body, "article");
    const header = append(article, "header");
    const files = body.attachments.filter(isFile).map(({ fileName }) => fileName);
    const lines = headerLines(message, ["FROM", "TO", "CC", "BCC"]);
    lines.push(t("headers.date", { date: formatDateTime(message.receivedAt) }));
    if (files.length) lines.push(t("headers.files", { files: formatList(files) }));
    if (body.truncated) lines.push(t("reader.truncated"));
    if (body.invitation) lines.push(meetingLine(body.invitation));
    for (const line of lines) append(header, "p", line);
    if (body.encrypted) append(article, "p", textsOf("contents")("encrypted.notice"));
    else insertMail(append(article, "div"), body.html);
  }
  const pictures = Promise.allSettled(Array.from(page.images, (picture) => picture.decode()));
  await Promise.race([pictures, new Promise((resolve) => setTimeout(resolve, PICTURES_MS))]);
  frame.contentWindow?.print();
}
