// What passed through the proxy, for a person to read.

import type { Chunk, Recording } from "./proxy.js";

const LINE_CHARS = 160;
/** Of one side's lines in one round trip, at the start and at the end. */
const KEPT_LINES = 12;
/** Leaves out the mail that answers carry. */
const RESPONSE = /^(\* |\+|\S+ (OK|NO|BAD)\b)/;

export function dialogue(title: string, { chunks, trips }: Recording<unknown>): string {
  const lines = [`=== ${title}`];
  for (const [trip, ofTrip] of [...group(chunks, (chunk) => chunk.trip)].sort(
    ([a], [b]) => a - b,
  )) {
    const late = trip > trips ? ", not waited for" : "";
    lines.push(`--- round trip ${trip}, at ${Math.round(ofTrip[0].ms)} ms${late}`);
    for (const side of group(ofTrip, speaker).values()) lines.push(...said(side));
  }
  return `${lines.join("\n")}\n`;
}

function speaker({ connection, from }: Chunk): string {
  return `${from === "client" ? "C" : "S"}${connection}:`;
}

function said(chunks: [Chunk, ...Chunk[]]): string[] {
  const bytes = Buffer.concat(chunks.map(({ data }) => data));
  const lines = bytes
    .toString()
    .split("\r\n")
    .filter((line) => (chunks[0].from === "client" ? line !== "" : RESPONSE.test(line)))
    .map((line) => (line.length > LINE_CHARS ? `${line.slice(0, LINE_CHARS)}…` : line));
  const hidden = lines.length - 2 * KEPT_LINES;
  if (hidden > 1) lines.splice(KEPT_LINES, hidden, `… ${hidden} more lines`);
  return [...lines, `(${bytes.length} bytes)`].map((line) => `${speaker(chunks[0])} ${line}`);
}

function group<Key>(chunks: Chunk[], key: (chunk: Chunk) => Key): Map<Key, [Chunk, ...Chunk[]]> {
  const groups = new Map<Key, [Chunk, ...Chunk[]]>();
  for (const chunk of chunks) {
    const members = groups.get(key(chunk));
    if (members) members.push(chunk);
    else groups.set(key(chunk), [chunk]);
  }
  return groups;
}
