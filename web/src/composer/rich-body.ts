// A draft's HTML in Squire, the editor of Fastmail's and SnappyMail's composers.

import DOMPurify from "dompurify";
import type { Attachment } from "postern-client";
import Squire from "squire-rte";
import { carryRange } from "./caret";
import { inert } from "./text";

/** Squire knows its own formatting by these. Any other class could borrow the app's styles. */
const KEPT_CLASSES = ["color", "font", "size", "highlight"];

/** The gateway stores a draft as given, so this is all that stands between its HTML and the page. */
function sanitise(html: string, pictures: Attachment[]): DocumentFragment {
  const fragment = DOMPurify.sanitize(html, {
    RETURN_DOM_FRAGMENT: true,
    USE_PROFILES: { html: true },
    FORBID_TAGS: ["style", "form", "input", "button", "select", "textarea", "dialog", "audio", "video"],
    FORBID_ATTR: ["id", "name", "popover", "tabindex"],
  });
  if (!fragment) return new DocumentFragment();
  for (const element of fragment.querySelectorAll("[class]")) {
    if (!KEPT_CLASSES.includes(element.className)) element.removeAttribute("class");
  }
  // A browser cannot load `cid:`, and a link expires. So the draft holds the one, and the editor shows the other.
  for (const picture of fragment.querySelectorAll<HTMLImageElement>('img[src^="cid:"], img[data-cid]')) {
    const cid = (picture.dataset.cid ??= picture.getAttribute("src")?.slice("cid:".length));
    picture.src = pictures.find(({ contentId }) => contentId === cid)?.link ?? "data:,";
  }
  return document.importNode(fragment, true);
}

export class RichBody {
  readonly squire: Squire;
  #pictures: Attachment[] = [];
  /** The draft's body, and how Squire spells it. They differ until the person edits a body from elsewhere. */
  #stored?: string;
  #spelled = "";

  constructor(root: HTMLElement, onEdit?: (html: string) => void) {
    this.squire = new Squire(root, { sanitizeToDOMFragment: (html) => sanitise(html, this.#pictures) });
    this.squire.addEventListener("input", () => {
      const html = this.read();
      if (html === this.#spelled) return;
      this.#stored = this.#spelled = html;
      onEdit?.(html);
    });
  }

  read(): string {
    const template = inert(this.squire.getHTML());
    for (const picture of template.content.querySelectorAll("img")) {
      if (picture.dataset.cid) picture.setAttribute("src", `cid:${picture.dataset.cid}`);
      picture.removeAttribute("data-cid");
      picture.removeAttribute("tabindex");
    }
    return template.innerHTML;
  }

  show(html: string, pictures: Attachment[]): void {
    this.#pictures = pictures;
    if (html === this.#stored) return;
    const { squire } = this;
    const replace = (): void => void squire.setHTML(html);
    if (this.#stored === undefined) replace();
    else squire.setSelection(carryRange(squire.getRoot(), squire.getSelection(), replace));
    this.#stored = html;
    this.#spelled = this.read();
  }

  insertPicture({ link, fileName, contentId }: Attachment): void {
    this.squire.saveUndoState();
    this.squire.insertImage(link, { alt: fileName, style: "max-width: 100%;", "data-cid": contentId ?? "" });
  }
}

/** HTML as the editor spells it. Two windows that each respelled it would both seem to have changed it. */
export function respelled(html: string): string {
  const body = new RichBody(document.createElement("div"));
  body.show(html, []);
  const spelled = body.read();
  body.squire.destroy();
  return spelled;
}
