interface Recipient {
  address: string;
  label: string | null;
}

/** Splits at commas outside quotes. Nothing is dropped for being unfinished: the gateway keeps that too. */
export function parseRecipients(text: string): Recipient[] {
  const entries = text.match(/(?:"(?:\\.|[^"\\])*"|[^,])+/g) ?? [];
  return entries
    .map((entry) => entry.trim())
    .filter(Boolean)
    .map((entry) => {
      const [, name = "", address = entry] = /^([^]*)<([^<>]+)>$/.exec(entry) ?? [];
      const label = /^"(.*)"$/.exec(name.trim())?.[1]?.replace(/\\(.)/g, "$1") ?? name.trim();
      return { address: address.trim(), label: label || null };
    });
}

export function formatRecipients(recipients: Recipient[]): string {
  const quoted = (label: string): string =>
    /[,"<>]/.test(label) ? `"${label.replace(/["\\]/g, "\\$&")}"` : label;
  return recipients
    .map(({ address, label }) => (label ? `${quoted(label)} <${address}>` : address))
    .join(", ");
}
