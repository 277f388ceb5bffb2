// Keeps HTML from loading anything from elsewhere, which would tell its author that the mail is being answered.
// What would load is set aside in `data-held-*`, and goes back into the draft as it was.

import { inert } from "./text";

const SOURCES = ["src", "srcset", "background", "poster"];
const ATTRIBUTES = [...SOURCES, "style"];
const HELD = ATTRIBUTES.map((name) => `[data-held-${name}]`).join();

/** The CSS functions that take an address, and any whose name has an escape in it. */
const LOADING_CSS = /(url|src|image|image-set)\(|\\[^;]*\(/i;
const OWN_CSS = /url\(\s*["']?(data|cid):/gi;

/** The declarations that load nothing. A shorthand with `var()` cannot be taken apart, and has empty parts. */
function harmless(css: string): string {
  const { style } = inert("").content.ownerDocument.createElement("div");
  style.cssText = css;
  return [...style]
    .map((name) => [name, style.getPropertyValue(name)] as const)
    .filter(([name, value]) => value && !LOADING_CSS.test(`${name}:${value}`))
    .map(([name, value]) => `${name}: ${value};`)
    .join(" ");
}

/** The attributes of an element that load from elsewhere. */
function remoteAttributes(element: Element): Attr[] {
  return [...element.attributes].filter(({ name, value }) => {
    if (name === "style") return LOADING_CSS.test(value.replace(OWN_CSS, ""));
    return SOURCES.includes(name) && value && (name === "srcset" || !/^(data|cid):/i.test(value));
  });
}

/** Call it before `root` enters the page. The attributes keep their places, so the HTML is spelled as before. */
export function holdRemote(root: ParentNode): void {
  for (const element of root.querySelectorAll("*")) {
    for (const { name, value } of remoteAttributes(element)) {
      element.setAttribute(`data-held-${name}`, value);
      element.setAttribute(name, name === "style" ? harmless(value) : name === "src" ? "data:," : "");
    }
  }
}

export function releaseRemote(root: ParentNode): void {
  for (const element of root.querySelectorAll(HELD)) {
    for (const name of ATTRIBUTES) {
      const [held, shown] = [element.getAttribute(`data-held-${name}`), element.getAttribute(name)];
      if (held === null) continue;
      // The person may have resized or formatted it since.
      const isRestyled = name === "style" && shown && shown !== harmless(held);
      element.setAttribute(name, isRestyled ? `${held}; ${shown}` : held);
      element.removeAttribute(`data-held-${name}`);
    }
  }
}

export function hasRemote(html: string): boolean {
  return [...inert(html).content.querySelectorAll("*")].some((element) => remoteAttributes(element).length > 0);
}
