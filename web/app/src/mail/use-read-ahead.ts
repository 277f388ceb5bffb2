// Nothing here touches a shared mailbox, whose audit log must name only the mail that the person has opened.

import { useEffect, useRef } from "react";
import { oneAtATime } from "../api/one-at-a-time";
import type { SummaryFragment } from "../generated/graphql";
import { appSettings } from "../preferences/app-settings";
import { isShared } from "../shared-mailboxes/rights";
import { useMe } from "../shell/me";
import { conversationsAhead, loadBodyAhead } from "./ahead";
import { entryOf, type Conversation } from "./conversations";
import { useFolderChanges } from "./folder-changes";
import { loadsPictures } from "./picture-senders";
import { concerns, loadOpened, startsOpen } from "./use-conversation";

/** Of a conversation with more open messages, the first ones. The pane starts at those. */
const MOST_BODIES = 3;

function useIsOwn(row?: Conversation): boolean {
  const { identities } = useMe();
  return identities.some((account) => account.id === row?.latest.mailbox.identity.id && !isShared(account));
}

function showsPictures(message: SummaryFragment): boolean {
  return loadsPictures(message, appSettings().pictureSenders);
}

/** Asks for the text of the message that is being opened together with its conversation, if its row has it. */
export function useBodyAtOnce(id: string, row?: Conversation): void {
  const isWanted = useIsOwn(row) && row?.latest.id === id && !conversationsAhead.get(id);
  const latest = useRef(isWanted ? row.latest : undefined);
  useEffect(() => {
    const stop = new AbortController();
    if (latest.current) void loadBodyAhead(id, showsPictures(latest.current), stop.signal);
    return () => stop.abort();
  }, [id]);
}

/** Loads what the pane will show first of this row, and loads it again when its folders change. */
export function useReadAhead(row?: Conversation): void {
  const id = useIsOwn(row) && row ? entryOf(row) : undefined;
  const reload = useRef<() => void>();
  useEffect(() => {
    if (!id) return;
    const stop = new AbortController();
    const load = oneAtATime(() => loadAhead(id, stop.signal));
    reload.current = () => {
      conversationsAhead.delete(id);
      load();
    };
    load();
    return () => {
      reload.current = undefined;
      stop.abort();
    };
  }, [id]);
  useFolderChanges(
    (folder) => concerns(folder, row?.latest.mailbox),
    () => reload.current?.(),
  );
}

async function loadAhead(id: string, signal: AbortSignal): Promise<void> {
  conversationsAhead.delete(id);
  const opened = signal.aborted ? null : await loadOpened(id).catch(() => null);
  if (!opened) return;
  conversationsAhead.set(id, opened, signal);
  const open = opened.messages.filter((one) => startsOpen(one, opened)).slice(0, MOST_BODIES);
  await Promise.all(open.map((one) => loadBodyAhead(one.id, showsPictures(one), signal)));
}
