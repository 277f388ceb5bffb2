// Importing and exporting .vcf files.

import { ask, mutate } from "../api/client";
import { reload } from "../api/feed";
import { nextOf } from "../api/use-pages";
import { explain, type Problem } from "../i18n/explain";
import { textsOf } from "../i18n/language";
import { report } from "../ui/Snackbar";
import { ExportContacts, ImportContacts } from "./operations";

const t = textsOf("contacts");

/** Within the gateway's default limit for a request, even where each character takes three bytes. */
const BATCH_CHARS = 1_000_000;
const SHOWN_PROBLEMS = 3;

/** Outlook writes Windows-1252, and does not say so. */
function decode(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

function batchesOf(text: string): string[] {
  const batches: string[] = [];
  let batch = "";
  for (const card of text.split(/(?<=^END:VCARD\s{0,4}\n)(?=BEGIN:VCARD)/im)) {
    if (batch && batch.length + card.length > BATCH_CHARS) {
      batches.push(batch);
      batch = "";
    }
    batch += card;
  }
  return [...batches, batch];
}

/** Names the card. The gateway counts lines from the start of the batch. */
function describe(problem: Problem, linesBefore: number): string {
  const { contact, line } = (problem.values ?? {}) as { contact?: string | null; line?: number };
  const why = explain(problem);
  if (line === undefined) return why;
  const place = { line: line + linesBefore, why };
  return contact ? t("import.ofContact", { ...place, name: contact }) : t("import.ofCard", place);
}

export async function importFiles(files: File[]): Promise<void> {
  report({ text: t("import.running") });
  const counts = { created: 0, updated: 0, unchanged: 0 };
  const problems: string[] = [];
  try {
    for (const file of files) {
      let linesBefore = 0;
      for (const vcards of batchesOf(decode(new Uint8Array(await file.arrayBuffer())))) {
        const { created, updated, unchanged, userErrors } = (await mutate(ImportContacts, { vcards })).contactsImport;
        counts.created += created;
        counts.updated += updated - unchanged;
        counts.unchanged += unchanged;
        problems.push(...userErrors.map((problem) => describe(problem, linesBefore)));
        linesBefore += vcards.split("\n").length - 1;
      }
    }
  } catch (error) {
    problems.unshift(t("import.stopped", { why: explain(error) }));
  }
  const { created, ...others } = counts;
  const hidden = problems.length - SHOWN_PROBLEMS;
  const sentences = [t("import.done", { count: created, ...others }), ...problems.slice(0, SHOWN_PROBLEMS)];
  if (hidden > 0) sentences.push(t("import.more", { count: hidden }));
  report({ text: sentences.join(" "), failed: problems.length > 0 });
  reload("GROUPWARE_OBJECT");
}

export async function exportAll(): Promise<void> {
  const cards: string[] = [];
  let after: string | undefined;
  do {
    const { nodes, pageInfo } = (await ask(ExportContacts, { after })).groupwareObjects;
    cards.push(...nodes.map(({ vcard }) => vcard ?? ""));
    after = nextOf(pageInfo);
  } while (after);
  const href = URL.createObjectURL(new Blob(cards, { type: "text/vcard" }));
  Object.assign(document.createElement("a"), { href, download: `${t("title")}.vcf` }).click();
  // Some browsers read it only once the person has chosen a folder.
  setTimeout(() => URL.revokeObjectURL(href), 600_000);
}
