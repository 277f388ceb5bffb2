import { randomUUID } from "node:crypto";
import { expect } from "@playwright/test";
import { deliver, imap, mail } from "../../app/tests/mail";
import type { Caller } from "./caller";

/** In every subject, text, file, folder's name and rule of a mailbox, so that a reply with any of them shows. */
export const MARK = "Zugzwang";
/** The audit log does name folders. */
export const MARK_OF_CONTENT = new RegExp(`(?<!older)${MARK}`);

export interface Mailbox {
  id: string;
  address: string;
  /** Whom its mail is from, and where all replies go. */
  outsider: string;
  /** Where one-click unsubscribing, webhooks and push go. */
  url: string;
}

/** All that a member can take along from their time with a grant. */
export type Keepsakes = Mailbox &
  Record<"member" | "inbox" | "folder" | "emptyFolder" | "message" | "oneClick" | "toMove" | "toDelete", string> &
  Record<
    "thread" | "allId" | "threadsAllId" | "pageCursor" | "inboxCursor" | "changeCursor" | "link" | "file",
    string
  > &
  Record<"draft" | "restDraft" | "action" | "ownMail", string>;

export async function fill({ address, outsider, url }: Mailbox): Promise<void> {
  const letter = (name: string, headers = {}, body = MARK) =>
    mail({ From: outsider, To: address, Subject: `${name} ${MARK}`, ...headers }, body);
  const event = [`UID:${randomUUID()}`, `SUMMARY:${MARK}`, "DTSTART:20400107T090000Z", `ORGANIZER:mailto:${outsider}`];
  const calendar = ["BEGIN:VCALENDAR", "METHOD:REQUEST", "BEGIN:VEVENT", ...event, "END:VEVENT", "END:VCALENDAR"];
  const parts = [
    `Content-Type: text/plain\r\n\r\n${MARK}`,
    `Content-Type: text/calendar; method=REQUEST\r\n\r\n${calendar.join("\r\n")}`,
    `Content-Disposition: attachment; filename=note.txt\r\n\r\n${MARK}`,
  ];
  await deliver(
    address,
    letter(
      "message",
      { "Content-Type": "multipart/mixed; boundary=cut", "List-Unsubscribe": `<mailto:${outsider}>` },
      `${parts.map((part) => `--cut\r\n${part}\r\n`).join("")}--cut--`,
    ),
    letter("oneClick", { "List-Unsubscribe": `<${url}>`, "List-Unsubscribe-Post": "List-Unsubscribe=One-Click" }),
    letter("toMove"),
    letter("toDelete"),
  );
  await imap(address, `CREATE folder${MARK}`, `CREATE emptyFolder${MARK}`);
}

/** The folders, and the inbox's mail with its marks, as Dovecot tells them to another mail program. */
export async function stateOf({ address }: Mailbox): Promise<string[]> {
  const answers = await imap(address, 'LIST "" *', "EXAMINE INBOX", "UID FETCH 1:* FLAGS");
  const lines = [...answers.matchAll(/^\* (?:LIST .* (\S+)|\d+ FETCH (.*))\r$/gm)];
  return lines.map(([, folder, marks]) => folder ?? marks?.replace(/ ?\\Recent/, "") ?? "").sort();
}

interface Seen {
  identity: { mailboxes: { id: string; name: string }[] };
  messages: { allId: string; edges: { cursor: string; node: { id: string; subject: string } }[] };
  threads: { allId: string; nodes: [{ id: string }] };
}

/** From before the grant. A program has neither. */
export async function gatherOwn(member: Caller): Promise<Pick<Keepsakes, "changeCursor" | "ownMail">> {
  const { me } = await member.ask<{ me: { changeCursor: string; email: string } | null }>(
    "{ me { changeCursor email } }",
  );
  if (!me) return { changeCursor: "", ownMail: "" };
  await deliver(me.email, mail({ Subject: "Private" }, "Hello."));
  const { messages } = await member.ask<{ messages: { allId: string } }>("{ messages { allId } }");
  return { changeCursor: me.changeCursor, ownMail: messages.allId };
}

/** Needs every right. */
export async function gather(member: Caller, mailbox: Mailbox): Promise<Omit<Keepsakes, "changeCursor" | "ownMail">> {
  const { id } = mailbox;
  const { identity, messages, threads } = await member.ask<Seen>(`{
    identity(id: "${id}") { mailboxes { id name } }
    messages(identityIds: ["${id}"]) { allId edges { cursor node { id subject } } }
    threads(identityIds: ["${id}"]) { allId nodes { id } }
  }`);
  const folder = (name: string) => identity.mailboxes.find((one) => one.name.startsWith(name))?.id ?? "";
  const letter = (name: string) => messages.edges.find(({ node }) => node.subject.startsWith(name))?.node.id ?? "";
  const { message } = await member.ask<{ message: { source: { link: string }; attachments: { url: string }[] } }>(
    `{ message(id: "${letter("message")}") { source { link } attachments { url } } }`,
  );
  const [draft, restDraft, action] = [randomUUID(), randomUUID(), randomUUID()];
  const content = `identityId: "${id}", subject: "Hello", participants: [{ type: TO, address: "${mailbox.outsider}" }]`;
  await member.ask(`mutation {
    a: draftCreate(input: { id: "${draft}", ${content} }) { userErrors { reason } }
    b: draftCreate(input: { id: "${restDraft}", ${content} }) { userErrors { reason } }
    messagesApply(id: "${action}", ids: ["${letter("message")}"], action: { flagged: true }) { userErrors { reason } }
  }`);
  await expect.poll(() => member.attempt(`{ bulkAction(id: "${action}") { status } }`)).toContain("DONE");
  const heard = await member.listen(`subscription { inboxChanges(identityIds: ["${id}"]) { cursor } }`);
  await expect.poll(heard, { intervals: [50] }).toContain("cursor");
  return {
    ...mailbox,
    member: member.id,
    inbox: folder("INBOX"),
    folder: folder("folder"),
    emptyFolder: folder("emptyFolder"),
    message: letter("message"),
    oneClick: letter("oneClick"),
    toMove: letter("toMove"),
    toDelete: letter("toDelete"),
    thread: threads.nodes[0].id,
    allId: messages.allId,
    threadsAllId: threads.allId,
    pageCursor: messages.edges[0]?.cursor ?? "",
    inboxCursor: /"cursor":"(.*?)"/.exec(heard())?.[1] ?? "",
    link: message.source.link,
    file: message.attachments.at(-1)?.url ?? "",
    draft,
    restDraft,
    action,
  };
}
