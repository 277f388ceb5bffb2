import { useEffect, useLayoutEffect, useRef, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { followJump } from "../contents/jumps";
import { emptyPage, fit, hasColours, insertMail, writePage } from "./frame-page";

interface Props {
  html: string;
  /** A link to any of the mail's own files. Pictures may load from its origin. */
  ownPictures?: string;
  remoteImages: boolean;
  /** The frame shows the mail at its full height, but for pictures that are slow. */
  onLoaded?: () => void;
  /** Hears of a picture that the browser cannot show. If it gives true, the picture is taken out. */
  onBroken?: (src: string) => boolean;
}

/** How long pictures may keep a mail from counting as loaded. */
const PICTURES_MS = 1000;

export function MailFrame({ html, ownPictures, remoteImages, onLoaded, onBroken }: Props): ReactElement {
  const { t } = useTranslation("mail");
  const frame = useRef<HTMLIFrameElement>(null);
  const source = emptyPage(remoteImages, ownPictures);
  const listeners = useRef({ onLoaded, onBroken });
  useEffect(() => {
    listeners.current = { onLoaded, onBroken };
  });

  useLayoutEffect(() => {
    const element = frame.current;
    const page = element?.contentDocument;
    if (!element || !page) return;
    writePage(page, source);
    const stop = new AbortController();
    const options = { capture: true, signal: stop.signal };
    insertMail(page.body, html);
    page.documentElement.classList.toggle("paper", hasColours(page.body));

    let request = 0;
    const refit = (): void => {
      cancelAnimationFrame(request);
      request = requestAnimationFrame(() => fit(element));
    };
    const observer = new ResizeObserver(refit);
    observer.observe(element);
    observer.observe(page.body);
    for (const type of ["load", "toggle"]) page.addEventListener(type, refit, options);
    // Shortcuts go on working after a click into the mail.
    page.addEventListener("keydown", passOn, options);
    page.addEventListener("click", followJump, options);
    fit(element);

    const pictures = Array.from(page.images, (picture) =>
      picture.decode().catch(() => {
        if (!stop.signal.aborted && picture.src && listeners.current.onBroken?.(picture.src)) picture.remove();
      }),
    );
    void Promise.race([Promise.all(pictures), new Promise((resolve) => setTimeout(resolve, PICTURES_MS))]).then(() => {
      if (stop.signal.aborted) return;
      fit(element);
      listeners.current.onLoaded?.();
    });
    return () => {
      stop.abort();
      observer.disconnect();
      cancelAnimationFrame(request);
    };
  }, [source, html]);

  return (
    <iframe
      // A page keeps the policy that it began with.
      key={source}
      ref={frame}
      title={t("reader.text")}
      // The same origin lets this page fill and measure the frame. Never add `allow-scripts` to it.
      sandbox="allow-same-origin allow-popups allow-popups-to-escape-sandbox"
    />
  );
}

function passOn(event: KeyboardEvent): void {
  if (!dispatchEvent(new KeyboardEvent("keydown", event))) event.preventDefault();
}
