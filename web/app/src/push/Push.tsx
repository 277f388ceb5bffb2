import { useEffect } from "react";
import { useLocation } from "wouter";
import { explain } from "../i18n/explain";
import { textsOf } from "../i18n/language";
import { useMe } from "../shell/me";
import { report } from "../ui/Snackbar";
import { isPushOn, resumePush, useIsPushOn } from "./switch";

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
    /** The service worker first asks which tab is there, and then gives one of them the address. */
    function hear({ data, ports: [asker] }: MessageEvent): void {
      if (asker) asker.postMessage(null);
      else navigate(String(data));
    }
    navigator.serviceWorker.addEventListener("message", hear);
    return () => navigator.serviceWorker.removeEventListener("message", hear);
  }, [isOn, navigate]);
  return null;
}
