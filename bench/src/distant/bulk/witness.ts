// What another IMAP client sees and does. None of it passes through Postern.

import assert from "node:assert/strict";
import { connect } from "node:net";

import { ARCHIVE, INBOX, mailsIn, STANDARD_FOLDERS } from "../accounts.js";
import { type Dovecot, type Login, PASSWORD } from "../dovecot.js";
import { filingOrder } from "../maildir.js";
import { isMatch, WORD } from "./account.js";

const LATE_MAILS = 20;
const LABELLED = "1:300";

/** By Message-ID. `marks` also holds the date and the size. */
export type Census = Map<string, { place: string; marks: string }>;

export function placeOf({ address }: Login, folder: string): string {
  return `${folder} of ${address}`;
}

/** Fails if a mail is there twice. */
export async function takeCensus(dovecot: Dovecot, logins: Login[]): Promise<Census> {
  const census: Census = new Map();
  for (const login of logins) {
    await dovecot.directly(login, async (client) => {
      for (const folder of STANDARD_FOLDERS) {
        const { exists } = await client.mailboxOpen(folder, { readOnly: true });
        const items = { headers: ["message-id"], flags: true, internalDate: true, size: true };
        for await (const mail of exists > 0 ? client.fetch("1:*", items) : []) {
          const id = /<(.*)>/.exec(String(mail.headers))?.[1] ?? "";
          const place = placeOf(login, folder);
          assert(!census.has(id), `${id} is in ${census.get(id)?.place} and in ${place}`);
          const flags = [...(mail.flags ?? [])].filter((flag) => flag !== "\\Recent").sort();
          census.set(id, { place, marks: JSON.stringify([mail.internalDate, mail.size, flags]) });
        }
      }
    });
  }
  return census;
}

export function afterMoving(before: Census, { account }: Login, place: string): Census {
  const after = new Map(before);
  for (const { messageId } of mailsIn(account, INBOX).filter(isMatch)) {
    const mail = before.get(messageId);
    assert(mail, `${messageId} was not seeded`);
    after.set(messageId, { ...mail, place });
  }
  return after;
}

export function checkCensus(found: Census, expected: Census): void {
  const show = (census: Census, id: string): string => JSON.stringify(census.get(id) ?? "nowhere");
  const ids = new Set([...expected.keys(), ...found.keys()]);
  const wrong = [...ids].filter((id) => show(found, id) !== show(expected, id));
  const [first = ""] = wrong;
  assert(
    wrong.length === 0,
    `${wrong.length} mails differ; ${first} is ${show(found, first)} instead of ${show(expected, first)}`,
  );
}

/** Seeded mail has no keywords. */
export async function addLabels(dovecot: Dovecot, login: Login): Promise<void> {
  await dovecot.directly(login, async (client) => {
    await client.mailboxOpen(INBOX);
    assert(await client.messageFlagsAdd(LABELLED, ["Work", "\\Answered"]), "no labels were set");
  });
}

/** They fit the search, and every other one has an old date. */
export async function deliverLateMail(dovecot: Dovecot, login: Login): Promise<void> {
  await dovecot.directly(login, async (client) => {
    for (let number = 0; number < LATE_MAILS; number++) {
      const source = `Subject: Late ${WORD}\r\nMessage-ID: <late-${number}@example.net>\r\n\r\nLate\r\n`;
      const date = number % 2 === 0 ? new Date() : new Date(Date.UTC(2020, 0, number));
      assert(await client.append(INBOX, source, [], date), "a late mail was refused");
    }
  });
}

/** The milliseconds of one `UID MOVE`, on a bare socket, so that no parsing is counted against Dovecot. */
export async function timeOwnMove({ port }: Dovecot, { address, account }: Login): Promise<number> {
  const runs: [number, number][] = [];
  for (const [index, mail] of filingOrder(INBOX, mailsIn(account, INBOX)).entries()) {
    const [uid, run] = [index + 1, runs.at(-1)];
    if (!isMatch(mail)) continue;
    if (run?.[1] === uid - 1) run[1] = uid;
    else runs.push([uid, uid]);
  }
  const socket = connect(port, "127.0.0.1").setEncoding("latin1");
  const chunks = socket[Symbol.asyncIterator]() as AsyncIterator<string>;
  const ask = async (command: string): Promise<void> => {
    socket.write(`own ${command}\r\n`);
    let tail = "";
    while (!/^own .*\r\n/m.test(tail)) {
      const chunk = await chunks.next();
      assert(!chunk.done, "Dovecot hung up");
      tail = tail.slice(tail.lastIndexOf("\n") + 1) + chunk.value;
    }
    assert(/^own OK/m.test(tail), `Dovecot answered ${tail.slice(-200)}`);
  };
  try {
    await ask(`LOGIN ${address} ${PASSWORD}`);
    await ask(`SELECT ${INBOX}`);
    const began = performance.now();
    await ask(`UID MOVE ${runs.map((run) => run.join(":")).join(",")} ${ARCHIVE}`);
    return performance.now() - began;
  } finally {
    socket.destroy();
  }
}
