// An account with a given number of mails that one search finds.

import {
  type Account,
  INBOX,
  INBOX_MAILS,
  type Mail,
  mailsIn,
  makeAccount,
  STANDARD_FOLDERS,
} from "../accounts.js";

export const WORD = "Bulletin";
export const SEARCH = `subject:${WORD}`;

export function isMatch({ folder, subject }: Mail): boolean {
  return folder === INBOX && subject.endsWith(WORD);
}

/**
 * Other mails lie evenly between the matches. Many more, and one command could not name them all.
 * With `most`, the inbox is as large as it would be for so many matches.
 */
export function withMatches(matches: number, most: number = matches): Account {
  const size = Math.max(INBOX_MAILS, most + Math.ceil(most / 50));
  const account = makeAccount(STANDARD_FOLDERS.length, size);
  const matchesAmong = (mails: number): number => Math.floor((mails * matches) / size);
  for (const [age, mail] of mailsIn(account, INBOX).entries()) {
    if (matchesAmong(age + 1) > matchesAmong(age)) mail.subject += ` ${WORD}`;
  }
  return { ...account, name: `${matches}-matches-in-${size}` };
}
