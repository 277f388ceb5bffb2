export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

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
