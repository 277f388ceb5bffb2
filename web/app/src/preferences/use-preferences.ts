import { useEffect } from "react";
import { graphql } from "../generated";
import type { PreferencesFragment } from "../generated/graphql";
import { chooseLanguage } from "../i18n/language";
import { attempt } from "../ui/Snackbar";

graphql(`
  fragment Preferences on User {
    id
    languages
  }
`);

/** Puts the person's stored preferences into effect, also when they change in another tab. */
export function usePreferences(me?: PreferencesFragment | null): void {
  const languages = me?.languages.join();
  useEffect(() => {
    if (languages !== undefined) attempt(chooseLanguage(languages ? languages.split(",") : []));
  }, [languages]);
}
