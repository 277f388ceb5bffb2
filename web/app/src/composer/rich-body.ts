// A draft's HTML in Squire, the editor of Fastmail's and SnappyMail's composers.

import DOMPurify from "dompurify";
import type { Editor } from "postern-client";
import Squire from "squire-rte";
import { carryRange } from "./caret";
import { adoptPictures, fromContentIds, showPictures, toContentIds } from "./pictures";
import { holdRemote, releaseRemote } from "./remote";
import { inert } from "./text";

/** Squire knows its own formatting by these. Any other class could borrow the app's styles. */
const KEPT_CLASSES = ["color", "font", "size", "highlight"];

/** The gateway stores a draft as given, so this is all that stands between its HTML and the page. */
function sanitise(html: string): DocumentFragment {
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
  return fragment;
}

/** HTML from the page, as the draft holds it. `before` may change it first. */
function asStored(html: string, before?: (root: ParentNode) => void): string {
  const template = inert(html);
  releaseRemote(template.content);
  before?.(template.content);
  toContentIds(template.content);
  return template.innerHTML;
}

export class RichBody {
  readonly squire: Squire;
  /** Without one it only spells HTML, and shows no pictures. */
  readonly #editor?: Editor;
  /** The draft's body, and how Squire spells it. They differ until the person edits a body from elsewhere. */
  #stored?: string;
  #spelled = "";
  /** Any other HTML that Squire takes in was pasted or dropped. */
  #isReplacing = false;
  #loadsRemote = false;

  constructor(root: HTMLElement, editor?: Editor) {
    this.#editor = editor;
    this.squire = new Squire(root, { sanitizeToDOMFragment: (html) => this.#forPage(html) });
    this.squire.addEventListener("input", () => {
      const html = this.read();
      if (html === this.#spelled) return;
      this.#stored = this.#spelled = html;
      editor?.edit({ body: html });
    });
  }

  read(): string {
    const html = asStored(this.squire.getHTML());
    return this.#editor?.resolvePictures(html) ?? html;
  }

  show(html: string, loadsRemote = false): void {
    const { squire } = this;
    this.#loadsRemote = loadsRemote;
    if (html !== this.#stored) {
      const replace = (): void => {
        this.#isReplacing = true;
        squire.setHTML(html);
        this.#isReplacing = false;
      };
      if (this.#stored === undefined) replace();
      // If only a picture has got its lasting id, the undo steps and a word that is being composed must stay.
      else if (html !== this.read()) squire.setSelection(carryRange(squire.getRoot(), squire.getSelection(), replace));
      this.#stored = html;
      this.#spelled = this.read();
    }
    // No edit, and so no step to undo.
    squire.modifyDocument(() => {
      if (loadsRemote) releaseRemote(squire.getRoot());
      if (this.#editor) showPictures(squire.getRoot(), this.#editor);
    });
  }

  /** It takes its place at once, so nothing moves when the upload ends. */
  insertPicture(file: File): void {
    const cid = this.#editor?.addPicture(file) ?? "";
    this.squire.saveUndoState();
    this.squire.insertImage("data:,", { alt: file.name, style: "max-width: 100%;", "data-cid": cid });
  }

  #forPage(html: string): DocumentFragment {
    const editor = this.#isReplacing ? undefined : this.#editor;
    const fragment = sanitise(asStored(html, editor && ((root) => adoptPictures(root, editor))));
    fromContentIds(fragment);
    if (!this.#loadsRemote) holdRemote(fragment);
    return document.importNode(fragment, true);
  }
}

/** HTML as the editor spells it. Two windows that each respelled it would both seem to have changed it. */
export function respelled(html: string): string {
  const body = new RichBody(document.createElement("div"));
  body.show(html);
  const spelled = body.read();
  body.squire.destroy();
  return spelled;
}
