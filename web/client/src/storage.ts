// Unsaved work waits in IndexedDB. Unlike `localStorage`, that reaches the disk at once, so it outlasts a crash.

import type { Http } from "./http.js";
import { randomId, withTyped, type Work } from "./work.js";

export interface Stored {
  slotId: string;
  draftId: string;
  work: Work;
}

/** One window's place in the storage. No other window touches it until `release`, or until its page is gone. */
export interface Slot {
  /** What an earlier page left in it. */
  left?: Work;
  /** Without `work`, empties it. False if the browser did not store it. */
  keep: (work?: Work) => Promise<boolean>;
  release: () => void;
}

const DATABASE = "postern-client";
const TABLE = "unsaved";
/** Some browsers never answer when storage is forbidden. */
const OPEN_MS = 5000;

let connection: Promise<IDBDatabase> | undefined;
const heldHere = new Set<string>();

export const hasStorage = (): boolean => "indexedDB" in globalThis;

/** Pages without HTTPS have none, and so cannot tell a closed tab from an open one. */
export const hasLocks = (): boolean => hasStorage() && "locks" in navigator;

function connect(): Promise<IDBDatabase> {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open(DATABASE, 1);
    const fail = (): void => reject(new Error("IndexedDB cannot be opened."));
    setTimeout(fail, OPEN_MS);
    request.onerror = fail;
    request.onupgradeneeded = () => request.result.createObjectStore(TABLE);
    request.onsuccess = () => {
      const database = request.result;
      database.onclose = database.onversionchange = () => {
        database.close();
        connection = undefined;
      };
      connection = Promise.resolve(database);
      resolve(database);
    };
  });
}

/** Undefined where there is no storage, or it is forbidden or full. */
async function transact<Result>(
  mode: IDBTransactionMode,
  use: (table: IDBObjectStore) => IDBRequest<Result>,
): Promise<{ result: Result } | undefined> {
  try {
    const transaction = (await (connection ??= connect())).transaction(TABLE, mode);
    const request = use(transaction.objectStore(TABLE));
    // Left to itself, it would commit only if the page lived to see the request succeed.
    transaction.commit();
    return await new Promise((resolve) => {
      transaction.oncomplete = () => resolve({ result: request.result });
      transaction.onabort = () => resolve(undefined);
    });
  } catch {
    return undefined;
  }
}

/** Gives the function that frees it, or undefined if another window holds it. */
async function lock(slotId: string): Promise<(() => void) | undefined> {
  if (heldHere.has(slotId)) return undefined;
  heldHere.add(slotId);
  const unlock = await new Promise<(() => void) | undefined>((resolve) => {
    const withoutLock = (): void => resolve(() => undefined);
    const hold = (granted: Lock | null): Promise<void> | undefined => {
      if (granted) return new Promise((free) => resolve(free));
      resolve(undefined);
      return undefined;
    };
    if (hasLocks()) navigator.locks.request(`${DATABASE}.${slotId}`, { ifAvailable: true }, hold).catch(withoutLock);
    else withoutLock();
  });
  if (!unlock) heldHere.delete(slotId);
  return (
    unlock &&
    (() => {
      heldHere.delete(slotId);
      unlock();
    })
  );
}

/** The unsaved work of one user of one gateway. */
export class Storage {
  readonly #owner?: string[];

  constructor({ endpoint, user }: Http) {
    this.#owner = user === undefined ? undefined : [endpoint, user];
  }

  /** That of open windows too. */
  async list(): Promise<Stored[]> {
    const found = await this.#transact("readonly", (table, owner) => table.getAll(allOf(owner)));
    return (found?.result ?? []) as Stored[];
  }

  clear(): void {
    void this.#transact("readwrite", (table, owner) => table.delete(allOf(owner)));
  }

  /** Takes over work that no window holds. */
  async take({ slotId, draftId }: Stored): Promise<Slot | undefined> {
    const release = await lock(slotId);
    if (!release) return undefined;
    // It may have been changed or saved since it was listed.
    const found = await this.#transact("readonly", (table, owner) => table.get([...owner, slotId]));
    const work = (found?.result as Stored | undefined)?.work;
    if (!work) {
      release();
      return undefined;
    }
    // If its window may still be open, the gateway would take one's saves for repeats of the other's.
    const editorId = hasLocks() ? work.editorId : randomId();
    return { ...this.#slot(slotId, draftId, release), left: withTyped({ ...work, editorId }) };
  }

  /** The slot of work that was left on this draft, or else an empty one. */
  async slotFor(draftId: string): Promise<Slot> {
    for (const stored of await this.list()) {
      const slot = stored.draftId === draftId && (await this.take(stored));
      if (slot) return slot;
    }
    const slotId = randomId();
    return this.#slot(slotId, draftId, await lock(slotId));
  }

  #slot(slotId: string, draftId: string, release: () => void = () => undefined): Slot {
    const keep = async (work?: Work): Promise<boolean> => {
      const change = (table: IDBObjectStore, owner: string[]): IDBRequest =>
        work ? table.put({ slotId, draftId, work }, [...owner, slotId]) : table.delete([...owner, slotId]);
      return Boolean(await this.#transact("readwrite", change));
    };
    return { keep, release };
  }

  async #transact<Result>(
    mode: IDBTransactionMode,
    use: (table: IDBObjectStore, owner: string[]) => IDBRequest<Result>,
  ): Promise<{ result: Result } | undefined> {
    const owner = this.#owner;
    return owner && hasStorage() ? transact(mode, (table) => use(table, owner)) : undefined;
  }
}

/** An array sorts after every string. */
function allOf(owner: string[]): IDBKeyRange {
  return IDBKeyRange.bound(owner, [...owner, []]);
}
