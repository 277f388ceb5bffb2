import type { FetchMessageObject, ImapFlow, MessageStructureObject } from "imapflow";

const EXCERPT_CHARS = 200;
/** Leaves room for the transfer encoding. */
const EXCERPT_BYTES = 512;

export async function newest(client: ImapFlow, count: number): Promise<object> {
  const total = client.mailbox ? client.mailbox.exists : 0;
  const oldest = Math.max(1, total - count + 1);
  const messages = await client.fetchAll(`${oldest}:${total}`, {
    uid: true,
    flags: true,
    envelope: true,
    internalDate: true,
    bodyStructure: true,
  });
  const excerpts = await fetchExcerpts(client, messages);
  return {
    nodes: messages.toReversed().map(({ uid, envelope, flags, internalDate, bodyStructure }) => ({
      id: String(uid),
      subject: envelope?.subject ?? "",
      participants: participants(envelope ?? {}),
      receivedAt: internalDate,
      seen: flags?.has("\\Seen") ?? false,
      flagged: flags?.has("\\Flagged") ?? false,
      excerpt: excerpts.get(uid) ?? "",
      hasAttachments: leaves(bodyStructure).some(isAttachment),
    })),
    pageInfo: { hasNextPage: oldest > 1, endCursor: String(messages[0]?.uid) },
  };
}

type People = { name?: string; address?: string }[];

export function participants(header: { from?: People; to?: People; cc?: People }): object[] {
  return (["from", "to", "cc"] as const).flatMap((type) =>
    (header[type] ?? []).map(({ name, address }) => ({
      type: type.toUpperCase(),
      address,
      label: name || null,
    })),
  );
}

/** ImapFlow cannot ask for PREVIEW, so this reads the start of each text: a command a part number. */
async function fetchExcerpts(
  client: ImapFlow,
  messages: FetchMessageObject[],
): Promise<Map<number, string>> {
  const groups = new Map<string, Map<number, MessageStructureObject>>();
  for (const { uid, bodyStructure } of messages) {
    const text = leaves(bodyStructure).find(
      (part) => part.type === "text/plain" && !isAttachment(part),
    );
    if (!text) continue;
    const key = text.part ?? "1";
    groups.set(key, (groups.get(key) ?? new Map<number, MessageStructureObject>()).set(uid, text));
  }

  const excerpts = new Map<number, string>();
  for (const [key, parts] of groups) {
    const query = { bodyParts: [{ key, start: 0, maxLength: EXCERPT_BYTES }] };
    const starts = await client.fetchAll([...parts.keys()], query, { uid: true });
    for (const { uid, bodyParts } of starts) {
      const [bytes, part] = [bodyParts?.get(key), parts.get(uid)];
      if (bytes && part) excerpts.set(uid, excerpt(bytes, part));
    }
  }
  return excerpts;
}

function excerpt(bytes: Buffer, { encoding, parameters }: MessageStructureObject): string {
  const text = new TextDecoder(parameters?.charset).decode(decode(bytes, encoding));
  return text.replace(/\s+/g, " ").trim().slice(0, EXCERPT_CHARS);
}

function decode(bytes: Buffer, encoding: string | undefined): Buffer {
  if (encoding === "base64") return Buffer.from(bytes.toString("latin1"), "base64");
  if (encoding !== "quoted-printable") return bytes;
  const unescaped = bytes
    .toString("latin1")
    .replace(/=(?:\r\n|([0-9A-F]{2}))/g, (_, hex?: string) =>
      hex ? String.fromCharCode(parseInt(hex, 16)) : "",
    );
  return Buffer.from(unescaped, "latin1");
}

function leaves(part: MessageStructureObject | undefined): MessageStructureObject[] {
  return part ? (part.childNodes?.flatMap(leaves) ?? [part]) : [];
}

function isAttachment(part: MessageStructureObject): boolean {
  return part.disposition === "attachment";
}
