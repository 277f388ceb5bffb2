import { useEffect, useReducer, useState, type Reducer } from "react";
import { ask } from "../api/client";
import { graphql } from "../generated";
import type { LoggedFragment } from "../generated/graphql";
import { explain } from "../i18n/explain";

graphql(`
  fragment Logged on Revision { number operation date mailbox }
`);

const Changelog = graphql(`
  query Changelog($id: ID!, $before: String) {
    history(id: $id) {
      id
      changelog(last: 100, before: $before) {
        nodes { ...Logged }
        pageInfo { hasPreviousPage startCursor }
      }
    }
  }
`);

interface Stretch {
  /** Oldest first, without gaps. */
  revisions: LoggedFragment[];
  /** The cursor for older ones, if there are any. */
  before?: string;
}

async function load(id: string, before?: string): Promise<Stretch> {
  const changelog = (await ask(Changelog, { id, before })).history?.changelog;
  const { hasPreviousPage, startCursor } = changelog?.pageInfo ?? {};
  return { revisions: changelog?.nodes ?? [], before: (hasPreviousPage && startCursor) || undefined };
}

/** Where the two do not meet, the newer one stands alone. */
function joined(one: Stretch | undefined, other: Stretch): Stretch {
  if (!one) return other;
  const start = ({ revisions }: Stretch): number => revisions[0]?.number ?? 0;
  const [older, newer] = start(one) <= start(other) ? [one, other] : [other, one];
  const end = older.revisions.at(-1)?.number ?? 0;
  if (end + 1 < start(newer)) return newer;
  return { ...older, revisions: [...older.revisions, ...newer.revisions.filter(({ number }) => number > end)] };
}

interface Revisions {
  revisions?: LoggedFragment[];
  failure?: string;
  retry: () => void;
  /** Absent once the first revision is there. */
  older?: () => void;
}

/** Revisions never change, so a new one loads only the newest page again. */
export function useRevisions(id: string, newest: number): Revisions {
  const [stretch, add] = useReducer<Reducer<Stretch | undefined, Stretch>>(joined, undefined);
  const [failure, setFailure] = useState<string>();
  const [tries, countTry] = useReducer((count: number) => count + 1, 0);

  useEffect(() => {
    load(id).then(add, (error: unknown) => setFailure(explain(error)));
  }, [id, newest, tries]);

  const before = stretch?.before;
  return {
    revisions: stretch?.revisions,
    failure,
    retry() {
      setFailure(undefined);
      countTry();
    },
    older: before ? () => void load(id, before).then(add, (error: unknown) => setFailure(explain(error))) : undefined,
  };
}
