// Each folder of src/ is a namespace, with its texts in locales/. The modules in catalogues/ gather them by language,
// so that a language is one request.

import i18next, { type FlatNamespace, type TFunction } from "i18next";
import { initReactI18next } from "react-i18next";
import english from "./catalogues/en";
import { formatDateTime, formatDuration, formatList, formatNumber, formatSize, setLocale } from "./format";

/** Each under its own name, so that a person finds theirs from any other. */
export const LANGUAGES = { en: "English", de: "Deutsch", fr: "Français", es: "Español" };

export type Language = keyof typeof LANGUAGES;

const CATALOGUES = {
  de: () => import("./catalogues/de"),
  fr: () => import("./catalogues/fr"),
  es: () => import("./catalogues/es"),
};

/** The last preferences, so that the next visit begins in the right language. */
const REMEMBERED = "postern.languages";

/** French and Spanish have a plural form for round millions. For a number in digits it reads as `other` does. */
function withMany(texts: object): object {
  const entries = Object.entries(texts).flatMap(([key, text]: [string, string | object]): [string, unknown][] => {
    if (typeof text === "object") return [[key, withMany(text)]];
    return [key, key.replace(/_other$/, "_many")].map((form) => [form, text]);
  });
  return Object.fromEntries(entries);
}

function addCatalogues(language: Language, files: Record<string, object>): void {
  for (const [path, texts] of Object.entries(files)) {
    // Vite shortens the path to this folder's own texts.
    i18next.addResourceBundle(language, /(\w[\w-]*)\/locales\//.exec(path)?.[1] ?? "i18n", withMany(texts));
  }
}

void i18next.use(initReactI18next).init({
  lng: "en",
  fallbackLng: "en",
  resources: {},
  initAsync: false,
  // React escapes what it shows.
  interpolation: { escapeValue: false },
  react: { useSuspense: false },
});
addCatalogues("en", english);
i18next.services.formatter?.add("number", formatNumber);
i18next.services.formatter?.add("size", formatSize);
i18next.services.formatter?.add("duration", formatDuration);
i18next.services.formatter?.add("datetime", formatDateTime);
i18next.services.formatter?.add("list", formatList);

export function languageOf(tag: string): Language | undefined {
  const [language = ""] = tag.toLowerCase().split("-");
  return Object.hasOwn(LANGUAGES, language) ? (language as Language) : undefined;
}

function remembered(): string[] {
  return localStorage.getItem(REMEMBERED)?.split(",") ?? [];
}

let lastChoice = 0;
/** The tag that is in effect. */
let chosen: string | undefined;

/** Changes to the first of the person's languages that the app has, or else of the browser's. */
export async function chooseLanguage(preferred: readonly string[] = remembered()): Promise<void> {
  const choice = ++lastChoice;
  if (preferred.length) localStorage.setItem(REMEMBERED, preferred.join());
  else localStorage.removeItem(REMEMBERED);

  const tags = [...preferred, ...navigator.languages];
  const language = tags.map(languageOf).find(Boolean) ?? "en";
  // "en" with a British browser writes dates the British way.
  const locale = tags.find((tag) => languageOf(tag) === language && tag.includes("-")) ?? language;
  // Most often the preferences only confirm it, and a change would render the whole screen again.
  if (locale === chosen) return;
  if (language !== "en") addCatalogues(language, (await CATALOGUES[language]()).default);
  if (choice !== lastChoice) return;
  chosen = locale;
  setLocale(locale);
  document.documentElement.lang = language;
  await i18next.changeLanguage(language);
}

/** For code outside components. Call the result when the text is needed, since the language can change. */
export function textsOf<Name extends FlatNamespace>(namespace: Name): TFunction<Name> {
  return i18next.getFixedT(null, namespace);
}
