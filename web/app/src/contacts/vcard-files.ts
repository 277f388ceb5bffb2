// Importing and exporting .vcf files.

import { postern } from "../api/client";
import { reload } from "../api/feed";
import { Store } from "../api/store";
import { config } from "../config";
import { explain, type Problem } from "../i18n/explain";
import { textsOf } from "../i18n/language";
import { report } from "../ui/Snackbar";
import { postFile } from "./post-file";

const t = textsOf("contacts");

const MOST_BYTES = 100 * 2 ** 20;
const SHOWN_PROBLEMS = 3;

/** The file that is being imported, and the part of it that has gone out. */
export const importing = new Store<{ name: string; fraction: number } | undefined>(undefined);

/** Names the card. */
function describe(problem: Problem): string {
  const { contact, line } = (problem.values ?? {}) as { contact?: string | null; line?: number };
  const why = explain(problem);
  if (line === undefined) return why;
  return contact ? t("import.ofContact", { line, why, name: contact }) : t("import.ofCard", { line, why });
}

export async function importFiles(files: File[]): Promise<void> {
  if (!files.length) return;
  if (importing.get()) throw new Error(t("import.busy"));
  report();
  const counts = { created: 0, updated: 0, unchanged: 0 };
  let problems: string[] = [];
  try {
    for (const file of files) {
      const { name, size } = file;
      if (size > MOST_BYTES) throw new Error(t("import.tooLarge", { name, max: MOST_BYTES }));
      const onProgress = (fraction: number): void => importing.set({ name, fraction });
      onProgress(0);
      const { created, updated, unchanged, userErrors } = await postFile(file, onProgress);
      counts.created += created;
      counts.updated += updated - unchanged;
      counts.unchanged += unchanged;
      problems = problems.concat(userErrors.map(describe));
    }
  } catch (error) {
    problems.unshift(t("import.stopped", { why: explain(error) }));
  }
  importing.set(undefined);
  const { created, ...others } = counts;
  const hidden = problems.length - SHOWN_PROBLEMS;
  const sentences = [t("import.done", { count: created, ...others }), ...problems.slice(0, SHOWN_PROBLEMS)];
  if (hidden > 0) sentences.push(t("import.more", { count: hidden }));
  report({ text: sentences.join(" "), failed: problems.length > 0 });
  reload("GROUPWARE_OBJECT");
}

/** The file is saved only once all of it has come. */
export async function exportAll(): Promise<void> {
  const book = await postern
    .fetch(`${config.apiUrl}/contacts.vcf`)
    .then((response) => (response.ok ? response.blob() : undefined))
    .catch(() => undefined);
  if (!book) throw new Error(t("exportFailed"));
  const href = URL.createObjectURL(book);
  Object.assign(document.createElement("a"), { href, download: `${t("title")}.vcf` }).click();
  // Some browsers read it only once the person has chosen a folder.
  setTimeout(() => URL.revokeObjectURL(href), 600_000);
}
