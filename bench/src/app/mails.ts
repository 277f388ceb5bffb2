// The mails that a visit sees and opens. They are the same for both contestants.

import {
  type Account,
  at,
  INBOX,
  type Mail,
  mailsIn,
  PAGE_SIZE,
  threadId,
} from "../distant/accounts.js";
import type { Dovecot, Login } from "../distant/dovecot.js";

/** Both have room for at least this many. */
const ROWS_ON_SCREEN = 6;
/** Rows from the next mail to the other one. */
const JUMP = 4;

export interface Reading {
  first: Mail;
  next: Mail;
  other: Mail;
}

/** Postern has a row for each conversation, which opens this mail. Roundcube lists it too. */
function newestOfConversations(account: Account): Mail[] {
  return mailsIn(account, INBOX)
    .slice(0, PAGE_SIZE)
    .filter((mail, index, all) => all.findIndex((one) => threadId(one) === threadId(mail)) === index);
}

export function topRows(account: Account): Mail[] {
  return newestOfConversations(account).slice(0, ROWS_ON_SCREEN);
}

/** Each round starts further down, so that the rounds cover every kind of mail. */
export function readingOf(account: Account, round: number): Reading {
  const rows = newestOfConversations(account);
  const start = (2 * round) % (rows.length - JUMP - 1);
  return { first: at(rows, start), next: at(rows, start + 1), other: at(rows, start + 1 + JUMP) };
}

/** Opening a mail then changes nothing, so no contestant does the other's work. */
export async function markInboxRead(dovecot: Dovecot, login: Login): Promise<void> {
  await dovecot.directly(login, async (client) => {
    await client.mailboxOpen(INBOX);
    await client.messageFlagsAdd({ all: true }, ["\\Seen"]);
  });
}
