import { useLayoutEffect } from "react";
import type { PreferencesFragment } from "../generated/graphql";
import { chooseLanguage, textsOf } from "../i18n/language";
import { report } from "../ui/Snackbar";
import { receive, useCurrentPreferences } from "./store";

/** Puts the person's stored preferences into effect, also when they change in another tab. */
export function usePreferences(me?: PreferencesFragment | null): void {
  useLayoutEffect(() => {
    if (me) receive(me);
  }, [me]);

  const languages = useCurrentPreferences()?.languages.join();
  useLayoutEffect(() => {
    if (languages === undefined) return;
    chooseLanguage(languages ? languages.split(",") : []).catch(() =>
      report({ text: textsOf("ui")("notLoaded"), failed: true }),
    );
  }, [languages]);
}
