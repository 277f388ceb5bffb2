// The page in which a mail's HTML is shown or printed. The gateway has sanitised it. The policy here and the frame's
// sandbox hold even if it has missed something.

import frameStyles from "../styles/frame.css?inline";

/** A mail is not made smaller than this to fit. What is still too wide scrolls. */
const SMALLEST_ZOOM = 0.4;
/** The screen that a mail's `vh` units are taken to mean. */
const SCREEN_PX = 600;
const OF_SCREEN_HEIGHT = /(\d*\.?\d+)[dsl]?v(?:h|b|min|max)\b/gi;

/** An empty page. It loads at once, which one with a slow picture would not. */
export function emptyPage(remoteImages: boolean, ownPictures?: string): string {
  const own = ownPictures ? new URL(ownPictures, location.href).origin : "";
  const sources = remoteImages ? "http: https:" : own;
  const policy = `default-src 'none'; style-src 'unsafe-inline'; img-src data: ${sources}; base-uri 'none'`;
  return `<!doctype html><meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="referrer" content="no-referrer"><style>${frameStyles}</style><body dir="auto">`;
}

/** Puts such a page into a new frame at once. With `srcdoc`, the mail would wait for the frame to navigate. */
export function writePage(page: Document, source: string): void {
  page.open();
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- Nothing else gives a frame's first page a doctype.
  page.write(source);
  page.close();
}

/** `container` must be in such a page, never in the app's own. */
export function insertMail(container: HTMLElement, html: string): void {
  container.innerHTML = html;
  // The frame is as tall as the mail, so the mail cannot be measured by the frame.
  for (const { style } of container.querySelectorAll<HTMLElement>("[style]")) {
    for (const name of Array.from(style)) {
      const value = style.getPropertyValue(name);
      const inPixels = value.replace(OF_SCREEN_HEIGHT, (_, share: string) => `${(Number(share) * SCREEN_PX) / 100}px`);
      if (inPixels === value) continue;
      if (/(^|-)(height|block-size)$/.test(name) && name !== "line-height") style.removeProperty(name);
      else style.setProperty(name, inPixels);
    }
  }
}

/** A mail that sets any colour counts on white paper for the rest. */
export function hasColours(container: HTMLElement): boolean {
  return container.querySelector("[style*=color i], [style*=background i], [bgcolor], [color]") !== null;
}

/** Shrinks a mail that is too wide for the frame, and makes the frame as tall as the mail. */
export function fit(frame: HTMLIFrameElement): void {
  const { documentElement: page, body } = frame.contentDocument ?? {};
  if (!page || !body || !frame.clientWidth) return;
  body.style.zoom = "";
  const zoom = Math.max(Math.min(body.clientWidth / body.scrollWidth, 1), SMALLEST_ZOOM);
  if (zoom < 1) body.style.zoom = String(zoom);

  const overflow = (body.scrollHeight - body.clientHeight) * zoom;
  const scrollbar = frame.clientHeight - page.clientHeight;
  frame.style.height = `${Math.ceil(page.offsetHeight + overflow) + 1 + scrollbar}px`;
}
