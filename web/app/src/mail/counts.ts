// Keeps the folders' counts up with the person's actions, and tells the gateway's events about those actions from
// events that bring news. An event does not say who caused it, so its counts have to.

import type { InboxChange } from "postern-client";
import { announceFolder } from "./folder-changes";
import { accountFolders, findFolder, reloadFolders, setCounts, type Counts } from "./folders";
import { moment } from "./own-changes";

/** A folder that actions are running on. */
interface Activity {
  /** What each of them will add to the counts. */
  running: Map<number, Counts>;
  /** Without those that are running. */
  settled: Counts;
  /** Judged once they have ended, since an event can overtake the answer. */
  events: InboxChange[];
}

/** After this, an action is taken to have caused no event. */
const ECHO_MS = 10_000;

const activities = new Map<string, Activity>();
/** By folder, the counts that the events about our own actions will have, oldest first. */
const echoes = new Map<string, (Counts & { until: number })[]>();

function add(a: Counts, b: Counts): Counts {
  return { totalCount: a.totalCount + b.totalCount, unreadCount: a.unreadCount + b.unreadCount };
}

function show(id: string, { running, settled }: Activity): void {
  setCounts(id, [...running.values()].reduce(add, settled), running.size > 0);
}

/** Adds `difference` to a folder's counts. The returned function takes whether that came true. */
export function expectCounts(id: string, difference: Counts): (isDone: boolean) => void {
  const folder = findFolder(id);
  if (!folder) return () => undefined;
  const activity: Activity = activities.get(id) ?? { running: new Map(), settled: folder, events: [] };
  const key = moment();
  activities.set(id, activity);
  activity.running.set(key, difference);
  show(id, activity);

  return (isDone) => {
    activity.running.delete(key);
    if (isDone) {
      activity.settled = add(activity.settled, difference);
      echoes.set(id, [...dueEchoes(id), { ...activity.settled, until: Date.now() + ECHO_MS }]);
    }
    show(id, activity);
    if (activity.running.size) return;
    activities.delete(id);
    activity.events.forEach(hear);
  };
}

function areEqual(a: Counts, b: Counts): boolean {
  return a.totalCount === b.totalCount && a.unreadCount === b.unreadCount;
}

function dueEchoes(id: string): (Counts & { until: number })[] {
  return (echoes.get(id) ?? []).filter(({ until }) => until > Date.now());
}

export function hear(event: InboxChange): void {
  const { mailbox, arrived, reset } = event;
  const activity = activities.get(mailbox.id);
  if (activity) return void activity.events.push(event);

  // One event may stand for several actions.
  const due = dueEchoes(mailbox.id);
  const last = arrived.length || reset ? -1 : due.findLastIndex((counts) => areEqual(counts, mailbox));
  echoes.set(mailbox.id, last < 0 ? [] : due.slice(last + 1));
  if (last >= 0) return;

  const folder = findFolder(mailbox.id);
  // A deleted folder shows only as an event of the inbox in which nothing has changed.
  const mayLackFolder = folder?.role === "INBOX" && areEqual(folder, mailbox);
  if (!folder || mayLackFolder || accountFolders(folder.identity.id)?.outage) reloadFolders();
  if (folder && !areEqual(folder, mailbox)) setCounts(folder.id, mailbox);
  announceFolder(folder);
}
