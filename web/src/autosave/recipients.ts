interface Recipient {
  address: string;
  label: string | null;
}

/**
 * Splits at commas outside quotes. Nothing is dropped for being unfinished, and whatever is not plainly one name and
 * one address is left whole: the gateway splits that further, or reports it.
 */
export function parseRecipients(text: string): Recipient[] {
  const entries: string[] = [];
  for (const piece of text.match(/(?:"(?:\\.|[^"\\])*"|[^,])+/g) ?? []) {
    const last = entries.at(-1);
    // As in `Roe, Max <max@b.example>`.
    if (last?.trim() && !last.includes("@") && piece.includes("<")) entries[entries.length - 1] = `${last},${piece}`;
    else entries.push(piece);
  }
  return entries
    .map((entry) => entry.trim())
    .filter(Boolean)
    .map((entry) => {
      const [, name = "", address = entry] = /^([^@<>;\n]*)<([^<>]+)>$/.exec(entry) ?? [];
      const label = /^"(.*)"$/.exec(name.trim())?.[1]?.replace(/\\(.)/g, "$1") ?? name.trim();
      return { address: address.trim(), label: label || null };
    });
}

/** Whether two lists differ only in what the gateway drops when it splits one. */
export function haveSameWords(a: string, b: string): boolean {
  const words = (text: string): string | undefined =>
    text
      .replace(/mailto:|\p{Default_Ignorable_Code_Point}/giu, "")
      .match(/[\p{L}\p{N}@.+_-]+/gu)
      ?.sort()
      .join(" ");
  return words(a) === words(b);
}

export function formatRecipients(recipients: Recipient[]): string {
  const quoted = (label: string): string =>
    /[,"<>]/.test(label) ? `"${label.replace(/["\\]/g, "\\$&")}"` : label;
  return recipients
    .map(({ address, label }) => (label ? `${quoted(label)} <${address}>` : address))
    .join(", ");
}
