import { progress } from "../rig.js";
import { dialogue } from "./dialogue.js";
import type { Dovecot } from "./dovecot.js";
import type { Options } from "./options.js";
import type { DelayingProxy } from "./proxy.js";

/** What every row is measured with. */
export interface Rig {
  options: Options;
  binary: string;
  dovecot: Dovecot;
  proxy: DelayingProxy;
}

/** A request, and the check of its answer, which is neither timed nor counted. */
export type Work = () => Promise<() => void | Promise<void>>;

export interface Cost {
  trips: number;
  ms: number;
  bytes: number;
  /** False if the request failed, or its answer was not what was seeded. */
  right: boolean;
}

/** Each makes the run fail at its end. */
export const failures = new Set<string>();

export async function measure({ proxy, options }: Rig, title: string, work: Work): Promise<Cost> {
  const recording = await proxy.record(work);
  const { outcome, trips, ms, bytes } = recording;
  if (options.dialogue) console.log(dialogue(title, recording));
  progress(`${title}: ${trips} round trips, ${Math.round(ms)} ms, ${bytes} bytes`);
  const right = await orFail(title, async () => {
    if (outcome.status === "rejected") throw outcome.reason;
    await outcome.value();
    return true;
  });
  return { trips, ms, bytes, right: right ?? false };
}

/** Notes a failure, so that the other rows are still measured. */
export async function orFail<T>(title: string, attempt: () => Promise<T>): Promise<T | undefined> {
  try {
    return await attempt();
  } catch (error) {
    const failure = `${title}: ${(error as Error).message.replace(/\n.*/s, "")}`;
    if (!failures.has(failure)) progress(`FAILED ${failure}`);
    failures.add(failure);
    return undefined;
  }
}
