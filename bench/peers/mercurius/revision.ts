// A revision's content, in the format of Postern's src/domain/history/content.rs.

const CHAIN = 64;
const SHORT_TEXT_BYTES = 200;

export function isStoredWhole(number: number): boolean {
  return (number - 1) % CHAIN === 0;
}

/** One splice from the first difference to the last: what a line diff finds when one line changed. */
export function delta(before: string, after: string): string {
  if (Buffer.byteLength(after) <= SHORT_TEXT_BYTES)
    return JSON.stringify({ delta: { body: { set: after } } });
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  while (head < shorter && before.charCodeAt(head) === after.charCodeAt(head)) head++;
  if (isInsidePair(after, head)) head--;
  let tail = 0;
  while (
    tail < shorter - head &&
    before.charCodeAt(before.length - 1 - tail) === after.charCodeAt(after.length - 1 - tail)
  ) {
    tail++;
  }
  if (isInsidePair(after, after.length - tail)) tail--;

  const start = Buffer.byteLength(before.slice(0, head));
  const end = start + Buffer.byteLength(before.slice(head, before.length - tail));
  return JSON.stringify({
    delta: { body: { splice: [[start, end, after.slice(head, after.length - tail)]] } },
  });
}

/** Whether a cut at `index` would split a character of two UTF-16 units. */
function isInsidePair(text: string, index: number): boolean {
  return (text.charCodeAt(index) & 0xfc00) === 0xdc00;
}
