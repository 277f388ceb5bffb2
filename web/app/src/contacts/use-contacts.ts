import { useCallback, useEffect, useRef, useState } from "react";
import { ask } from "../api/client";
import { useChanges } from "../api/feed";
import { nextOf, usePages } from "../api/use-pages";
import type { ContactFragment } from "../generated/graphql";
import { useIsRemoved } from "../history/removed";
import { titleOf } from "./data";
import { ListContacts, OpenContact } from "./operations";

interface ContactList {
  /** Absent until the first page has come. */
  contacts?: ContactFragment[];
  pageCount: number;
  failure?: string;
  /** Absent at the end of the list. */
  more?: () => void;
}

/** A row that has changed since its page was loaded. */
type Newer = ContactFragment & { isDeleted?: boolean };

const listeners = new Set<(contact: ContactFragment) => void>();

/** Shows the person's own change in the list, even while the change feed is down. */
export function showSaved(contact: ContactFragment): void {
  for (const listener of listeners) listener(contact);
}

/** The address book by name. A change loads the list again only if it may move a row. */
export function useContacts(search: string): ContactList {
  const load = useCallback(
    async (after?: string) => {
      const { nodes, pageInfo } = (await ask(ListContacts, { search: search || null, after })).groupwareObjects;
      return { contacts: nodes, next: nextOf(pageInfo) };
    },
    [search],
  );
  const { pages, failure, more, reload } = usePages(load);
  const [newer, setNewer] = useState<ReadonlyMap<string, Newer>>(new Map());
  const isFetching = useRef(false);
  const isRemoved = useIsRemoved();

  const rows = pages
    .flatMap((page) => page.contacts)
    .map((listed): Newer => {
      const known = newer.get(listed.id);
      return known && known.revision >= listed.revision ? known : listed;
    })
    .filter(({ isDeleted }) => !isDeleted);
  const rowOf = (id?: string): Newer | undefined => rows.find((row) => row.id === id);

  function put(row: Newer): void {
    setNewer((before) => {
      const known = before.get(row.id);
      const isOutdated = known && (known.isDeleted ? known.revision >= row.revision : known.revision > row.revision);
      return isOutdated ? before : new Map(before).set(row.id, row);
    });
  }
  function update(contact: ContactFragment): void {
    const row = rowOf(contact.id);
    put(contact);
    if (!row || search || titleOf(row.data) !== titleOf(contact.data)) reload();
  }
  async function fetchRow(row: Newer): Promise<void> {
    isFetching.current = true;
    const { node } = await ask(OpenContact, { id: row.id }).finally(() => (isFetching.current = false));
    if (node?.__typename === "GroupwareObject") update(node);
    else put({ ...row, isDeleted: true });
  }

  useEffect(() => {
    listeners.add(update);
    return () => void listeners.delete(update);
  });
  useChanges(["GROUPWARE_OBJECT"], (change) => {
    const row = rowOf(change?.objectId);
    // A page can have it before the feed tells of it.
    if (row && change?.kind === "CREATED") return;
    if (row && change?.kind === "DELETED") put({ ...row, isDeleted: true });
    // An import changes many at once.
    else if (row && !isFetching.current) fetchRow(row).catch(reload);
    else reload();
  });

  const contacts = pages.length ? rows.filter(({ id, revision }) => !isRemoved(id, revision)) : undefined;
  return { contacts, pageCount: pages.length, failure, more };
}
