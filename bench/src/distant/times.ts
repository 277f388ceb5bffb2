// How long the same work takes in Postern and in Roundcube.

import { median } from "../report/compare.js";
import { table, whole } from "../report/table.js";
import { at, INBOX_MAILS, makeAccount, SEARCH_WORDS } from "./accounts.js";
import type { TimeRow } from "./options.js";
import { Postern } from "./postern.js";
import { Reader, type Screen } from "./reader.js";
import { type Cost, measure, orFail, type Rig, type Work } from "./rig.js";
import { Roundcube } from "./roundcube.js";

interface Contestants {
  ours: Reader;
  theirs: Roundcube;
  screen: Screen;
}

interface Comparison {
  title: string;
  work: (contestants: Contestants, round: number) => [Work, Work];
}

const ROWS: Record<TimeRow, Comparison[]> = {
  "screen-time": [
    {
      title: "First screen, warm",
      work: ({ ours, theirs }) => [ours.firstScreen(false), theirs.firstScreen(true)],
    },
    {
      title: "The same, if Roundcube lists no folders",
      work: ({ ours, theirs }) => [ours.firstScreen(false), theirs.firstScreen(false)],
    },
  ],
  "page-time": [{ title: "A page", work: ({ ours, theirs }) => [ours.page(false), theirs.page()] }],
  "open-time": [
    {
      title: "Open a message",
      work: ({ ours, theirs, screen }, round) => {
        // Roundcube would also mark an unread one as seen.
        const seen = screen.shown.filter(({ mail }) => mail.seen);
        const shown = at(seen, round % seen.length);
        return [ours.open(shown), theirs.open(shown.mail)];
      },
    },
  ],
  "search-time": [
    {
      title: "Search all folders",
      work: ({ ours, theirs }, round) => {
        const word = at(SEARCH_WORDS, round % SEARCH_WORDS.length);
        return [ours.search(word, false), theirs.search(word)];
      },
    },
  ],
};

export async function timesTable(rig: Rig): Promise<string> {
  if (rig.options.times.length === 0) return "";
  const folders = at(rig.options.folders, 0);
  const lines = await orFail("Beside Roundcube", async () => {
    const login = await rig.dovecot.copy(makeAccount(folders, INBOX_MAILS));
    await using postern = await Postern.start(rig.binary, rig.proxy, login);
    await using theirs = await Roundcube.start(rig.proxy, login);
    const ours = new Reader(postern, rig.dovecot, login);
    const contestants = { ours, theirs, screen: await ours.look() };
    const lines = [];
    for (const comparison of rig.options.times.flatMap((name) => ROWS[name])) {
      lines.push(await compare(rig, contestants, comparison));
    }
    return lines;
  });
  return table(
    [
      `Work, ${folders} folders`,
      "Postern, median (range)",
      "Roundcube",
      "Ratio",
      "Round trips",
      "Answers",
    ],
    lines ?? [],
  );
}

async function compare(
  rig: Rig,
  contestants: Contestants,
  { title, work }: Comparison,
): Promise<string[]> {
  const ours: Cost[] = [];
  const theirs: Cost[] = [];
  for (let round = 0; round <= rig.options.rounds; round++) {
    const [ourWork, theirWork] = work(contestants, round);
    const turns = [
      async () => ours.push(await measure(rig, `${title}, Postern`, ourWork)),
      async () => theirs.push(await measure(rig, `${title}, Roundcube`, theirWork)),
    ];
    for (const turn of round % 2 === 0 ? turns : turns.reverse()) await turn();
  }
  const right = [...ours, ...theirs].every((cost) => cost.right);
  // The first round is the warm-up.
  const [our, their] = [summarise(ours.slice(1)), summarise(theirs.slice(1))];
  return [
    title,
    our.text,
    their.text,
    `${(their.ms / our.ms).toFixed(2)}×`,
    `${our.trips} against ${their.trips}`,
    right ? "Right" : "FAILED",
  ];
}

function summarise(costs: Cost[]): { ms: number; trips: number; text: string } {
  const times = costs.map(({ ms }) => ms);
  const ms = median(times);
  const range = `${whole(Math.min(...times))} to ${whole(Math.max(...times))}`;
  return { ms, trips: median(costs.map(({ trips }) => trips)), text: `${whole(ms)} ms (${range})` };
}
