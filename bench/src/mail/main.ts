// Reading mail from Dovecot: Postern beside ImapFlow.

import { execFileSync } from "node:child_process";

import { copyBinary } from "../binary.js";
import { against, medians, megabytes } from "../report/compare.js";
import { describeMachine, installed } from "../report/machine.js";
import { COMPARISON_HEAD, comparisonRow, spread, table } from "../report/table.js";
import { alternate, type Contestant, type Round, type Series } from "../rounds.js";
import { MAIL_CONNECTIONS, wrk } from "../wrk.js";
import { FILES, LARGE, seed, SMALL } from "./accounts.js";
import { checkSameList, checkSameMessages, openRequests, pageRequest } from "./checks.js";
import { downloadGrowth } from "./download.js";
import { type Options, readOptions } from "./options.js";
import {
  posternReader,
  type Reader,
  type Request,
  send,
  startDev,
  startImapFlow,
} from "./readers.js";

const PACKAGES = ["imapflow", "fastify", "mailparser", "juice", "sanitize-html"];
const DOWNLOADS = 3;

type Speeds = Record<"list" | "peerList" | "hundredth" | "tenth" | "open" | "peerOpen", Series>;

async function measureSpeeds(binary: string, options: Options): Promise<Speeds> {
  await using postern = await startDev(binary);
  await using peer = await startImapFlow(LARGE, options.peerProcesses);
  const large = await posternReader(postern, LARGE);
  const small = await posternReader(postern, SMALL);

  const ourPage = await pageRequest(large, LARGE, 1);
  const theirPage = await pageRequest(peer, LARGE, 1);
  await checkSameList(ourPage, theirPage);
  const ourMessages = await openRequests(large, LARGE);
  const theirMessages = await openRequests(peer, LARGE);
  await checkSameMessages(ourMessages, theirMessages);

  const enter = (name: string, reader: Reader, ...requests: Request[]): Promise<Contestant> =>
    contestant(name, reader, requests, options.seconds);
  const list = await enter("Postern, first page", large, ourPage);
  const peerList = await enter("ImapFlow", peer, theirPage);
  const hundredth = await enter(
    "Postern, hundredth page",
    large,
    await pageRequest(large, LARGE, 100),
  );
  const tenth = await enter("Postern, a tenth the size", small, await pageRequest(small, SMALL, 1));
  await alternate(options.rounds, "list", [peerList, list, hundredth, tenth]);

  const open = await enter("Postern", large, ...ourMessages);
  const peerOpen = await enter("ImapFlow", peer, ...theirMessages);
  await alternate(options.rounds, "open", [open, peerOpen]);

  return {
    list: list.series,
    peerList: peerList.series,
    hundredth: hundredth.series,
    tenth: tenth.series,
    open: open.series,
    peerOpen: peerOpen.series,
  };
}

/** Comes warmed up by a round that does not count. */
async function contestant(
  name: string,
  { server }: Reader,
  requests: Request[],
  seconds: number,
): Promise<Contestant> {
  const [first] = requests;
  if (!first) throw new Error(`${name} has nothing to ask`);
  const records: [string, string, number][] = [];
  for (const request of requests) {
    records.push([request.token, request.body, (await send(request)).bytes]);
  }

  const series: Series = { name, rounds: [], peakBytes: 0 };
  const round = async (): Promise<Round> => {
    const target = { url: first.url, pid: server.pid };
    const result = await server.watch(() => wrk(target, seconds, "mail", records));
    // Queues behind the requests that wrk left unanswered, so that they slow no other contestant.
    await send(first);
    series.peakBytes = server.peakBytes;
    return result;
  };
  await round();
  return { series, round };
}

function report(binary: string, options: Options, speeds: Speeds, growths: number[]): string {
  const { list, peerList, hundredth, tenth, open, peerOpen } = speeds;
  const row = (work: string, ours: Series, theirs: Series): string[] =>
    comparisonRow(against(work, "/s", medians(ours), medians(theirs)));
  const growth = megabytes(Math.max(...growths));
  const versions = [
    execFileSync(binary, ["--version"], { encoding: "utf8" }).trim(),
    `Node ${process.versions.node}`,
    ...PACKAGES.map((name) => `${name} ${installed(name)}`),
  ];
  return [
    table(
      COMPARISON_HEAD,
      [
        row("The newest 50, with excerpts and attachment marks", list, peerList),
        row("Opening an HTML message", open, peerOpen),
        row("The hundredth page", hundredth, list),
        row("The first page of a mailbox a tenth the size", tenth, list),
        ["Downloading 25 MB", `${growth.toFixed(1)} MB more memory`, "", "", "", ""],
      ],
    ),
    table(
      ["Work", "Contestant", "Each round, a second", "Spread", "Each p99, ms", "Peak memory"],
      [
        ...[list, peerList, hundredth, tenth].map((series) => spread("List", series)),
        ...[open, peerOpen].map((series) => spread("Open", series)),
      ],
    ),
    `Medians of the alternating rounds above; requests ran for ${options.seconds} s on ` +
      `${MAIL_CONNECTIONS} connections. Processes of the peer: ${options.peerProcesses}. ` +
      `The download's figure is the largest rise in peak RSS of ${DOWNLOADS} runs.`,
    `Machine: ${describeMachine()}, shared by the servers, Dovecot and the load.`,
    `Versions: ${versions.join(", ")}.`,
  ].join("\n\n");
}

const options = readOptions();
const binary = copyBinary(options.bin);
for (const account of [FILES, SMALL, LARGE]) await seed(account);
const speeds = await measureSpeeds(binary, options);
const growths = [];
for (let run = 0; run < DOWNLOADS; run++) growths.push(await downloadGrowth(binary));
console.log(report(binary, options, speeds, growths));
