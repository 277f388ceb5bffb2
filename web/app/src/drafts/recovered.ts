import type { Recovered } from "postern-client";
import { report } from "../ui/Snackbar";

/** Several drafts may be recovered in a row, and good news must not push a warning off the screen. */
let hasWarned = false;

/** Tells the person what became of text that they left unsaved. */
export function reportRecovered({ subject, copyId, error }: Recovered): void {
  const changes = `Your last changes to ${subject ? `“${subject}”` : "a draft"}`;
  if (!error && !copyId) {
    if (!hasWarned) report({ text: `${changes} are now saved.` });
    return;
  }
  hasWarned = true;
  const text = error
    ? `${changes} are still not saved. ${error.message}`
    : `${changes} are in a new draft, as the old one was changed, sent or deleted.`;
  report({ text, failed: true });
}
