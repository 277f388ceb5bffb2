interface Person {
  label?: string | null;
  address: string;
}

export function nameOf({ label, address }: Person): string {
  return label || address;
}

export function nameAndAddress({ label, address }: Person): string {
  return label ? `${label} <${address}>` : address;
}

/** For comparing without accents and letter case. */
export function folded(text: string): string {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}
