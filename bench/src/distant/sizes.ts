// Whether warm work moves more bytes in a larger inbox.

import assert from "node:assert/strict";

import { table, whole } from "../report/table.js";
import { at, makeAccount, spreadMail, STANDARD_FOLDERS } from "./accounts.js";
import type { SizeRow } from "./options.js";
import { Postern } from "./postern.js";
import { Reader, type Screen, type Shown } from "./reader.js";
import { type Cost, measure, orFail, type Rig, type Work } from "./rig.js";

/** A large inbox's first request may run out of time, and the next goes on from there. */
const WARM_UPS = 5;

interface Row {
  title: string;
  warmUp: (reader: Reader, screen: Screen) => Work;
  /** Without it, the warm-up's request is repeated. */
  work?: (reader: Reader, screen: Screen) => Work;
}

function spread(reader: Reader, { shown }: Screen): Shown {
  const found = shown.find(({ mail }) => mail === spreadMail(reader.login.account));
  assert(found, "the first page lacks one of the newest mails");
  return found;
}

function recent(reader: Reader, screen: Screen, number: number): Shown {
  const other = spread(reader, screen);
  return at(
    screen.shown.filter((shown) => shown !== other && shown.mail.references.length === 3),
    number,
  );
}

const ROWS: Record<SizeRow, Row> = {
  "page-bytes": { title: "A page", warmUp: (reader) => reader.page(true) },
  "threads-bytes": { title: "A thread page", warmUp: (reader, screen) => reader.threads(screen) },
  "conversation-bytes": {
    title: "A conversation that spans the inbox",
    warmUp: (reader, screen) => reader.conversation(recent(reader, screen, 0)),
    work: (reader, screen) => reader.conversation(spread(reader, screen)),
  },
};

interface Costs {
  /** Of all the warm-ups together. */
  firstBytes: number;
  warm: Cost;
}

export async function sizesTable(rig: Rig): Promise<string> {
  const lines = [];
  const smallest = new Map<SizeRow, number | undefined>();
  for (const mails of rig.options.sizes.length > 0 ? rig.options.mails : []) {
    const login = await rig.dovecot.seeded(makeAccount(STANDARD_FOLDERS.length, mails));
    for (const name of rig.options.sizes) {
      const row = ROWS[name];
      const title = `${row.title}, ${whole(mails)} mails`;
      const costs = await orFail(title, async () => {
        await using postern = await Postern.start(rig.binary, rig.proxy, login);
        return await measureRow(rig, title, row, new Reader(postern, rig.dovecot, login));
      });
      if (!smallest.has(name)) smallest.set(name, costs?.warm.bytes);
      lines.push([row.title, whole(mails), ...cells(costs, smallest.get(name))]);
    }
  }
  return table(
    ["Work", "Mails", "Bytes, warm", "Ratio", "Round trips", "ms", "Bytes to warm up", "Answer"],
    lines,
  );
}

async function measureRow(rig: Rig, title: string, row: Row, reader: Reader): Promise<Costs> {
  const screen = await reader.look();
  let firstBytes = 0;
  for (let attempt = 0; attempt < WARM_UPS; attempt++) {
    const { outcome, bytes } = await rig.proxy.record(row.warmUp(reader, screen));
    firstBytes += bytes;
    if (outcome.status === "fulfilled" && (await passes(outcome.value))) break;
  }
  return { firstBytes, warm: await measure(rig, title, (row.work ?? row.warmUp)(reader, screen)) };
}

function passes(check: () => void | Promise<void>): Promise<boolean> {
  return Promise.resolve()
    .then(check)
    .then(
      () => true,
      () => false,
    );
}

function cells(costs: Costs | undefined, smallestBytes: number | undefined): string[] {
  if (!costs) return ["", "", "", "", "", "FAILED"];
  const { bytes, trips, ms, right } = costs.warm;
  const ratio = smallestBytes === undefined ? "" : `${(bytes / smallestBytes).toFixed(2)}×`;
  return [
    whole(bytes),
    ratio,
    ...[trips, ms, costs.firstBytes].map(whole),
    right ? "Right" : "FAILED",
  ];
}
