/** What a person means by what they have typed as a link's address. */
export function linkTarget(typed: string): string {
  if (/^(https?:\/\/|mailto:|tel:)/i.test(typed)) return typed;
  if (/^[^\s/:@]+@[^\s/:@]+$/.test(typed)) return `mailto:${typed}`;
  if (/^\+[\d\s()./-]+$/.test(typed)) return `tel:${typed.replace(/[^+\d]/g, "")}`;
  return `https://${typed.replace(/^\/\//, "")}`;
}
