import { useEffect, useMemo, useRef, type ReactElement } from "react";
import frameStyles from "../styles/frame.css?inline";

interface Props {
  html: string;
  /** A link to any of the mail's own files. Pictures may load from its origin. */
  ownPictures?: string;
  remoteImages: boolean;
  /** The frame shows the mail, at its full height. */
  onLoaded: () => void;
}

/** The gateway has sanitised the HTML. This policy and the sandbox hold even if it has missed something. */
function pageOf({ html, ownPictures, remoteImages }: Omit<Props, "onLoaded">): string {
  const sources = remoteImages ? "http: https:" : ownPictures ? new URL(ownPictures).origin : "";
  const policy = `default-src 'none'; style-src 'unsafe-inline'; img-src data: ${sources}; base-uri 'none'`;
  // A mail that sets any colour counts on white paper for the rest.
  const hasColours = new DOMParser()
    .parseFromString(html, "text/html")
    .querySelector("[style*=color i], [style*=background i], [bgcolor], [color]");
  return `<!doctype html><html class="${hasColours ? "paper" : ""}">
    <meta http-equiv="Content-Security-Policy" content="${policy}"><meta name="referrer" content="no-referrer">
    <style>${frameStyles}</style><body dir="auto">${html}`;
}

function fit(frame: HTMLIFrameElement): void {
  const page = frame.contentDocument?.documentElement;
  // The second term is the height of a scrollbar, which a wide mail has.
  if (page) frame.style.height = `${page.offsetHeight + 1 + frame.clientHeight - page.clientHeight}px`;
}

function onLoad(frame: HTMLIFrameElement): void {
  fit(frame);
  // Shortcuts go on working after a click into the mail.
  frame.contentDocument?.addEventListener("keydown", (event) => {
    if (!dispatchEvent(new KeyboardEvent("keydown", event))) event.preventDefault();
  });
}

export function MailFrame({ html, ownPictures, remoteImages, onLoaded }: Props): ReactElement {
  const frame = useRef<HTMLIFrameElement>(null);
  const page = useMemo(() => pageOf({ html, ownPictures, remoteImages }), [html, ownPictures, remoteImages]);

  useEffect(() => {
    const element = frame.current;
    if (!element) return;
    let width = element.clientWidth;
    // Only the width counts: a mail that is as tall as its frame would otherwise grow for ever.
    const observer = new ResizeObserver(() => {
      if (width !== element.clientWidth) requestAnimationFrame(() => fit(element));
      width = element.clientWidth;
    });
    observer.observe(element);
    return () => observer.disconnect();
  }, []);

  return (
    <iframe
      ref={frame}
      title="Text of the message"
      // The same origin lets this page measure the mail. Never add `allow-scripts` to it.
      sandbox="allow-same-origin allow-popups allow-popups-to-escape-sandbox"
      srcDoc={page}
      onLoad={({ currentTarget }) => {
        onLoad(currentTarget);
        onLoaded();
      }}
    />
  );
}
