// Holds the four languages' catalogues against each other, and against the gateway's list of reasons.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "@playwright/test";

const source = path.resolve(import.meta.dirname, "../src");
const folders = readdirSync(source).filter((folder) => existsSync(path.join(source, folder, "locales")));
const FORMATS = ["number", "size", "duration", "datetime", "list"];

function flatten(texts: object, prefix: string): [string, string][] {
  return Object.entries(texts).flatMap(([key, text]: [string, string | object]): [string, string][] =>
    typeof text === "string" ? [[prefix + key, text]] : flatten(text, `${prefix}${key}.`),
  );
}

/** By keys such as `admin:users.title`. */
function catalogue(language: string): Map<string, string> {
  const read = (folder: string) => readFileSync(path.join(source, folder, "locales", `${language}.json`), "utf8");
  return new Map(folders.flatMap((folder) => flatten(JSON.parse(read(folder)) as object, `${folder}:`)));
}

/** A text's placeholders and markup. A singular may spell its number out. */
function slotsOf(key: string, text: string): string[] {
  const slots = [...new Set(text.match(/{{.*?}}|<\/?\w+\/?>/g))].sort();
  return key.endsWith("_one") ? slots.filter((slot) => !slot.startsWith("{{count")) : slots;
}

function outline(texts: Map<string, string>): Record<string, string[] | "empty"> {
  return Object.fromEntries([...texts].map(([key, text]) => [key, text.trim() ? slotsOf(key, text) : "empty"]));
}

test("every text is in all four languages, with the same placeholders and both plural forms", () => {
  const english = catalogue("en");
  expect(english.size).toBeGreaterThan(0);
  for (const language of ["de", "fr", "es"]) expect(outline(catalogue(language)), language).toEqual(outline(english));

  const faults = [...english].flatMap(([key, text]) => {
    const stem = /^(.*)_(one|other)$/.exec(key)?.[1];
    const missing = stem ? [`${stem}_one`, `${stem}_other`].filter((form) => !english.has(form)) : [];
    const formats = [...text.matchAll(/{{\w+, *(\w+)/g)].map(([, format = ""]) => format);
    return [
      ...(text.trim() ? [] : [`${key} is empty`]),
      ...missing.map((form) => `${form} is missing`),
      ...formats.filter((format) => !FORMATS.includes(format)).map((format) => `${key} has no format "${format}"`),
    ];
  });
  expect(faults).toEqual([]);
});

test("each of the gateway's reasons has a text, which uses only its values, and shows no bytes or seconds raw", () => {
  const manual = readFileSync(path.resolve(source, "../../../docs/build/reasons.md"), "utf8");
  const reasons = [...manual.matchAll(/^\| `([A-Z_]+)` \| (.*) \|$/gm)];
  const texts = new Map([...catalogue("en")].filter(([key]) => key.startsWith("i18n:reasons.")));
  expect([...texts.keys()].sort()).toEqual(reasons.map(([, reason = ""]) => `i18n:reasons.${reason}`).sort());

  const faults = reasons.flatMap(([, reason = "", message = ""]) =>
    [...(texts.get(`i18n:reasons.${reason}`) ?? "").matchAll(/{{(\w+)(?:, (\w+))?}}/g)].flatMap(([slot, name = "", format]) => {
      const needed = name.endsWith("bytes") ? "size" : name === "seconds" ? "duration" : format;
      return message.includes(`{${name}}`) && format === needed ? [] : [`${reason}: ${slot}`];
    }),
  );
  expect(faults).toEqual([]);
});
