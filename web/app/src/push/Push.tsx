import { useEffect } from "react";
import { useLocation } from "wouter";
import { explain } from "../i18n/explain";
import { textsOf } from "../i18n/language";
import { useMe } from "../shell/me";
import { report } from "../ui/Snackbar";
import { isPushOn, resumePush, useIsPushOn } from "./switch";

/** The service worker finds the tabs that can open a mail by this lock. */
const OPEN_TAB = "postern.open-tab";

/** Keeps this browser's pushes going to the person who is signed in, and opens what they click on. */
export function Push(): null {
  const { id } = useMe();
  const [, navigate] = useLocation();
  const isOn = useIsPushOn(id);

  useEffect(() => {
    resumePush(id).catch((error: unknown) => {
      if (isPushOn(id)) report({ text: textsOf("push")("notResumed", { reason: explain(error) }), failed: true });
      else console.warn(error);
    });
  }, [id]);

  useEffect(() => {
    if (!isOn) return;
    const stop = new AbortController();
    const stopped = new Promise((resolve) => stop.signal.addEventListener("abort", resolve));
    void navigator.locks.request(OPEN_TAB, { mode: "shared" }, () => stopped);
    navigator.serviceWorker.addEventListener("message", ({ data }) => navigate(String(data)), { signal: stop.signal });
    return () => stop.abort();
  }, [isOn, navigate]);
  return null;
}
