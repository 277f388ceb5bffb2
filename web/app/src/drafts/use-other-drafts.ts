import { useCallback } from "react";
import { ask } from "../api/client";
import { nextOf, usePages } from "../api/use-pages";
import type { OtherDraftFragment } from "../generated/graphql";
import { useFolderChanges } from "../mail/folder-changes";
import { ListOtherDrafts } from "./operations";

interface Page {
  nodes: OtherDraftFragment[];
  isWhole: boolean;
  next?: string;
}

interface OtherDrafts {
  /** Newest first. Absent until they have loaded. */
  others?: OtherDraftFragment[];
  mayLackSome: boolean;
  more?: () => void;
  reload: () => void;
}

/** What other programs have left in the accounts' Drafts folders. */
export function useOtherDrafts(search: string): OtherDrafts {
  const load = useCallback(
    async (after?: string): Promise<Page> => {
      const { messages } = await ask(ListOtherDrafts, { filter: search ? { search } : null, after });
      const isWhole = messages.complete && !messages.unreachable.length;
      return { nodes: messages.nodes, isWhole, next: nextOf(messages.pageInfo) };
    },
    [search],
  );
  const { pages, failure, more, reload } = usePages(load);
  useFolderChanges(({ role }) => role === "DRAFTS", reload);
  return {
    others: pages.length || failure ? pages.flatMap(({ nodes }) => nodes) : undefined,
    mayLackSome: Boolean(failure) || pages.some(({ isWhole }) => !isWhole),
    more,
    reload,
  };
}
