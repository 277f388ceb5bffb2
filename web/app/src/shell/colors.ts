/** The gateway's default first. Each stands out on a light and on a dark ground. */
export const PALETTE = [
  "#0082c9",
  "#d9730d",
  "#2f9e44",
  "#ae3ec9",
  "#e03131",
  "#0ca5a5",
  "#b08900",
  "#d6336c",
  "#7a7fe0",
];

/** An account keeps its colour unless an earlier one has it, as all do that were never given one. */
export function withOwnColors<Account extends { color: string }>(accounts: Account[]): Account[] {
  const colors = accounts.map(({ color }) => color.toLowerCase());
  const free = PALETTE.filter((color) => !colors.includes(color));
  return accounts.map((account, index) =>
    colors.indexOf(account.color.toLowerCase()) < index
      ? { ...account, color: free.shift() ?? account.color }
      : account,
  );
}
