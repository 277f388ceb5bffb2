/// <reference lib="dom" />
// Takes the times inside the page, so that none of Playwright's own delay is in them.

/** Texts that must be on the screen, in elements that a selector finds. */
export interface Sight {
  /** The selector of a frame to look into. */
  frame?: string;
  selector: string;
  /** Each is in some element. White space does not count. */
  texts: string[];
}

declare global {
  interface Window {
    /** From the last press of the mouse, or else from the start of the navigation. */
    shownAfterMs?: Promise<number>;
  }
}

/** Runs in the page. The clock stops once the first frame that has all the sights is drawn. */
export function watchFor(sights: Sight[]): void {
  if (window !== top) return;
  const bare = (text: string | null): string => text?.replace(/\s/g, "") ?? "";
  function isOnScreen(element: Element): boolean {
    const { top, bottom, height } = element.getBoundingClientRect();
    const isDrawn = element.checkVisibility({ visibilityProperty: true, opacityProperty: true });
    return isDrawn && height > 0 && bottom > 0 && top < innerHeight;
  }
  function isShown({ frame, selector, texts }: Sight): boolean {
    const frames = frame ? Array.from(document.querySelectorAll<HTMLIFrameElement>(frame)) : [null];
    const found = frames.flatMap((holder) => {
      const page = holder ? holder.contentDocument : document;
      return Array.from(page?.querySelectorAll(selector) ?? [], (element) => ({ holder, element }));
    });
    return texts.every((text) =>
      found.some(
        ({ holder, element }) =>
          bare(element.textContent).includes(bare(text)) &&
          isOnScreen(element) &&
          (!holder || isOnScreen(holder)),
      ),
    );
  }

  let start = 0;
  addEventListener("pointerdown", ({ timeStamp }) => (start = timeStamp), true);
  window.shownAfterMs = new Promise((resolve) => {
    function look(): void {
      if (!sights.every(isShown)) return void requestAnimationFrame(look);
      // A message is handled after the frame's layout and paint.
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => resolve(performance.now() - start);
      port2.postMessage(null);
    }
    requestAnimationFrame(look);
  });
}

/** Runs in the page. */
export function timeShown(patienceMs: number): Promise<number | undefined> {
  const givenUp = new Promise<undefined>((resolve) => setTimeout(resolve, patienceMs));
  return Promise.race([window.shownAfterMs, givenUp]);
}
