import type { Random } from "./random";

const PLAIN = ["a", "Lunch", " ", "  ", "é", "日本", "🙂", "#", ",", "$v0", "{", "'", "\u2028", "\u00a0", "\ufeff"];
const ESCAPES = String.raw`\" \\ \/ \b \f \n \r \t \u0041 \u00e9 \u{41} \u{1F642} \u{00e9} \uD83D\uDE42 \\u0041 \\n`.split(" ");
const IN_BLOCKS = ["\n", "\n", "\n  ", "\n    ", "\n\t", "\n \n", "\r\n  ", "\r", '\\"""', '" ', '"" ', "\\n", "\\u0041", "\\ "];

/** Text for a variable. */
export function text(random: Random): string {
  return random.several(0, 4, () => random.pick([...PLAIN, '"', '"""', "\\", "\\u0041", "\n", "\t"])).join("");
}

/** A quoted string with escapes, or a block string with uneven indentation. */
export function stringLiteral(random: Random): string {
  const [quotes, special] = random.percent(40) ? ['"""', IN_BLOCKS] : ['"', ESCAPES];
  return quotes + random.several(0, 8, () => random.pick(random.percent(50) ? PLAIN : special)).join("") + quotes;
}
