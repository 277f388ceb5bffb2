// A pair of bars for each comparison. The colours are mid-tones on no background, so that the chart
// reads on a light page and on a dark one.

import type { Comparison, Figure } from "./compare.js";
import { whole } from "./table.js";

const WIDTH = 760;
const BARS_LEFT = 200;
const LONGEST_BAR = 470;
const LINE = 22;
const GROUP = 3 * LINE + 14;
const INK = "#768390";
const OURS = "#2f81f7";
const THEIRS = "#9aa4af";

export function chart(comparisons: Comparison[]): string {
  const pairs = comparisons.flatMap(({ theirs, ...rest }) => (theirs ? [{ ...rest, theirs }] : []));
  const groups = pairs.map(({ work, unit, ours, theirs, ratio }, index) => {
    const bar = ({ name, value }: Figure, line: number, colour: string): string => {
      const length = Math.max(
        1,
        Math.round((LONGEST_BAR * value) / Math.max(ours.value, theirs.value)),
      );
      const y = line * LINE;
      return `<text x="${BARS_LEFT - 10}" y="${y}" text-anchor="end">${name}</text>
    <rect x="${BARS_LEFT}" y="${y - 13}" width="${length}" height="17" rx="2" fill="${colour}"/>
    <text x="${BARS_LEFT + length + 8}" y="${y}">${whole(value)}${unit}</text>`;
    };
    return `  <g transform="translate(0 ${LINE + index * GROUP})">
    <text x="8" font-size="14" font-weight="600">${work}${unit === "/s" ? "" : " (less is better)"}</text>
    <text x="${WIDTH - 8}" font-size="14" font-weight="600" text-anchor="end" fill="${OURS}">${ratio?.toFixed(2) ?? ""}×</text>
    ${bar(ours, 1, OURS)}
    ${bar(theirs, 2, THEIRS)}
  </g>\n`;
  });
  const height = Math.max(1, pairs.length) * GROUP;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}"
  role="img" font-family="system-ui, sans-serif" font-size="13" fill="${INK}">
  <title>Postern against its peers. Each pair of bars has its own scale.</title>
${groups.join("")}</svg>\n`;
}
