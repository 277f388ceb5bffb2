// A draft's own pictures in the rich text. A browser cannot load `cid:`, and a link expires. So the draft holds the
// one, and the page shows the other, with the content id in `data-cid`.

import type { Editor } from "postern-client";
import { inert } from "./text";

const NOTHING = "data:,";
const CSS_URL = /url\(["']?([^"')]+)["']?\)/g;

/** Never revoked, since the clipboard and the undo steps may hold them. */
const previews = new WeakMap<File, string>();

function previewOf(file: File): string {
  const url = previews.get(file) ?? URL.createObjectURL(file);
  previews.set(file, url);
  return url;
}

function find(editor: Editor, cid: string): { link?: string; id?: string } | undefined {
  const { draft, uploads } = editor.state;
  const upload = uploads.find(({ contentId }) => contentId === cid);
  const stored = draft.attachments.find(({ contentId }) => contentId === editor.resolvePictures(cid));
  return stored ?? (upload && { link: upload.file && previewOf(upload.file) });
}

/** From how the page holds them to how the draft does. */
export function toContentIds(root: ParentNode): void {
  for (const picture of root.querySelectorAll("img")) {
    if (picture.dataset.cid) picture.setAttribute("src", `cid:${picture.dataset.cid}`);
    picture.removeAttribute("data-cid");
    picture.removeAttribute("tabindex");
  }
}

/** The other way. They show nothing until `showPictures`. */
export function fromContentIds(root: ParentNode): void {
  for (const picture of root.querySelectorAll<HTMLImageElement>('img[src^="cid:" i]')) {
    picture.dataset.cid = picture.getAttribute("src")?.slice("cid:".length);
    picture.src = NOTHING;
  }
}

/** Gives each picture an address that works, and leaves alone those that have loaded from the draft. */
export function showPictures(root: ParentNode, editor: Editor): void {
  for (const picture of root.querySelectorAll<HTMLImageElement>("img[data-cid]")) {
    const { link, id } = find(editor, picture.dataset.cid ?? "") ?? {};
    const isBroken = picture.complete && !picture.naturalWidth;
    if (link && link !== picture.src && (isBroken || !id || !picture.src.includes(id))) picture.src = link;
  }
}

/** Copies into this draft the pasted pictures that belong to another draft or to a mail. */
export function adoptPictures(root: ParentNode, editor: Editor): void {
  for (const picture of root.querySelectorAll("img")) {
    if (find(editor, picture.dataset.cid ?? "")) continue;
    const cid = editor.copyPicture(picture.getAttribute("src") ?? "");
    if (cid) picture.dataset.cid = cid;
  }
  for (const element of root.querySelectorAll('[style*="url("]')) {
    const style = element.getAttribute("style")?.replace(CSS_URL, (whole, link: string) => {
      const cid = editor.copyPicture(link);
      return cid ? `url("cid:${cid}")` : whole;
    });
    element.setAttribute("style", style ?? "");
  }
}

export function withoutPicture(html: string, contentId: string): string {
  const template = inert(html);
  for (const picture of template.content.querySelectorAll("img")) {
    if (picture.getAttribute("src") === `cid:${contentId}`) picture.remove();
  }
  return template.innerHTML.replaceAll(`cid:${contentId}`, NOTHING);
}
