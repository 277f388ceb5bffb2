import type { LoggedFragment } from "../generated/graphql";
import { formatDate } from "../i18n/format";

/** Saves that followed one another, oldest first. */
export interface Group {
  saves: LoggedFragment[];
  first: LoggedFragment;
  last: LoggedFragment;
}

/** A pause in writing that is this long begins a new group. */
const PAUSE_MS = 3 * 60_000;

export function dayOf({ date }: LoggedFragment): string {
  return formatDate(date, { dateStyle: "full" });
}

function follows(before: LoggedFragment, revision: LoggedFragment): boolean {
  const areSaves = before.operation === "APPEND" && revision.operation === "APPEND";
  return areSaves && Date.parse(revision.date) - Date.parse(before.date) < PAUSE_MS;
}

/** Newest first. */
export function groupsOf(revisions: LoggedFragment[], joinsSaves: boolean): Group[] {
  const groups: Group[] = [];
  for (const revision of revisions) {
    const group = groups.at(-1);
    if (group && joinsSaves && follows(group.last, revision)) group.saves.push((group.last = revision));
    else groups.push({ saves: [revision], first: revision, last: revision });
  }
  return groups.reverse();
}
