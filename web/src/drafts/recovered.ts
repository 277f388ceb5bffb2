import type { Recovered } from "postern-client";
import { report } from "../ui/Snackbar";

/** Tells the person what became of text that they left unsaved. */
export function reportRecovered({ subject, copyId, error }: Recovered): void {
  const text = `Your last changes to ${subject ? `“${subject}”` : "a draft"}`;
  if (error) report({ text: `${text} are still not saved. ${error.message}`, failed: true });
  else if (!copyId) report({ text: `${text} are now saved.` });
  // As a failure, so that it stays until it is read.
  else report({ text: `${text} are in a new draft, as the old one was changed, sent or deleted.`, failed: true });
}
