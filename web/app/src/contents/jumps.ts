/** Follows a link to a place within a mail. The browser would load the app into the frame, whose base address it is. */
export function followJump(event: MouseEvent): void {
  const link = (event.target as Partial<Element>).closest?.('a[href^="#"]');
  if (!link) return;
  event.preventDefault();
  const name = CSS.escape(link.getAttribute("href")?.slice(1) ?? "");
  const target = link.ownerDocument.querySelector<HTMLElement>(`[id="${name}"], a[name="${name}"]`);
  if (!target) return;
  if (!target.hasAttribute("href")) target.tabIndex = -1;
  target.focus({ preventScroll: true });
  target.scrollIntoView();
}
