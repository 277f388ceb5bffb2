import type { Recovered } from "postern-client";
import { explain } from "../i18n/explain";
import { textsOf } from "../i18n/language";
import { report } from "../ui/Snackbar";

const t = textsOf("drafts");

/** Several drafts may be recovered in a row, and good news must not push a warning off the screen. */
let hasWarned = false;

/** Tells the person what became of text that they left unsaved. */
export function reportRecovered({ subject, copyId, error }: Recovered): void {
  const draft = subject ? t("recovered.named", { subject }) : t("recovered.unnamed");
  if (!error && !copyId) {
    if (!hasWarned) report({ text: t("recovered.saved", { draft }) });
    return;
  }
  hasWarned = true;
  const text = error ? t("recovered.failed", { draft, why: explain(error) }) : t("recovered.copied", { draft });
  report({ text, failed: true });
}
