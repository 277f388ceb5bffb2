export interface Check {
  claim: string;
  /** What was counted. */
  summary: string;
  /** It has failed if there are any. */
  problems: string[];
}

/** A check that had nothing to look at has shown nothing. */
export function unlessEmpty(count: number, problems: string[]): string[] {
  return count === 0 ? ["there were none to check"] : problems;
}

/** Such as "3 SENT, 1 FAILED". */
export function countEach(names: string[]): string {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts].map(([name, count]) => `${count.toLocaleString("en")} ${name}`).join(", ");
}
