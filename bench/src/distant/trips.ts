// How many round trips everyday work takes.

import { table, whole } from "../report/table.js";
import { type Account, at, INBOX_MAILS, type Mail, makeAccount, SEARCH_WORDS } from "./accounts.js";
import type { TripRow } from "./options.js";
import { Postern } from "./postern.js";
import { Reader, type Screen, type Shown } from "./reader.js";
import { type Cost, measure, orFail, type Rig, type Work } from "./rig.js";

const TRIES = 3;

interface Row {
  title: string;
  changesMail?: true;
  /** Without it, the row is the node's first request. Each try takes other mail. */
  afterFirstScreen?: (reader: Reader, screen: Screen, attempt: number) => Work;
}

function pick({ shown }: Screen, attempt: number, fits: (mail: Mail) => boolean): Shown {
  return at(
    shown.filter(({ mail }) => fits(mail)),
    attempt,
  );
}

const ROWS: Record<TripRow, Row> = {
  cold: { title: "First screen, on a new node" },
  warm: { title: "First screen, warm", afterFirstScreen: (reader) => reader.firstScreen(true) },
  open: {
    title: "Open a message",
    afterFirstScreen: (reader, screen, attempt) =>
      reader.open(pick(screen, 0, ({ kind }) => kind === ["html", "plain", "newsletter"][attempt])),
  },
  files: {
    title: "Open a message with files",
    afterFirstScreen: (reader, screen, attempt) =>
      reader.open(pick(screen, attempt, ({ kind }) => kind.includes("with file"))),
  },
  conversation: {
    title: "Open a conversation",
    afterFirstScreen: (reader, screen, attempt) =>
      reader.conversation(pick(screen, attempt, ({ references }) => references.length === 3)),
  },
  flag: {
    title: "Flag",
    changesMail: true,
    afterFirstScreen: (reader, screen) => reader.flag(pick(screen, 0, ({ flagged }) => !flagged)),
  },
  move: {
    title: "Move 50, with new ids and counts",
    changesMail: true,
    afterFirstScreen: (reader, screen) => reader.move(screen),
  },
  search: {
    title: "Search all folders",
    afterFirstScreen: (reader, _, attempt) => reader.search(at(SEARCH_WORDS, attempt), true),
  },
};

export async function tripsTable(rig: Rig): Promise<string> {
  const lines = [];
  for (const folders of rig.options.trips.length > 0 ? rig.options.folders : []) {
    const account = makeAccount(folders, INBOX_MAILS);
    for (const name of rig.options.trips) {
      const row = ROWS[name];
      const title = `${row.title}, ${folders} folders`;
      const costs = await orFail(title, () => measureRow(rig, title, row, account));
      lines.push([row.title, String(folders), ...(costs ? cells(costs) : ["", "", "", "FAILED"])]);
    }
  }
  return table(["Work", "Folders", "Round trips, each try", "ms", "Bytes", "Answers"], lines);
}

/** On a node of its own, so that a row's figures do not depend on which rows ran before. */
async function measureRow(rig: Rig, title: string, row: Row, account: Account): Promise<Cost[]> {
  const { dovecot } = rig;
  const login = await (row.changesMail ? dovecot.copy(account) : dovecot.seeded(account));
  await using postern = await Postern.start(rig.binary, rig.proxy, login);
  const reader = new Reader(postern, dovecot, login);
  if (!row.afterFirstScreen) return [await measure(rig, title, reader.firstScreen(true))];
  const costs = [];
  for (let attempt = 0; attempt < TRIES; attempt++) {
    costs.push(
      await measure(rig, title, row.afterFirstScreen(reader, await reader.look(), attempt)),
    );
  }
  return costs;
}

function cells(costs: Cost[]): string[] {
  const each = (figure: "trips" | "ms" | "bytes"): string =>
    costs.map((cost) => whole(cost[figure])).join(" · ");
  return [
    each("trips"),
    each("ms"),
    each("bytes"),
    costs.every(({ right }) => right) ? "Right" : "FAILED",
  ];
}
