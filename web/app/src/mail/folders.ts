// Every account's folders, and whether its server answers.

import type { CombinedError } from "urql";
import { client, describe } from "../api/client";
import { oneAtATime } from "../api/one-at-a-time";
import { Store, useStore } from "../api/store";
import type { CheckOutcome, FolderFragment } from "../generated/graphql";
import { announceFolder, type FolderRef } from "./folder-changes";
import { ListFolders } from "./operations";
import { moment } from "./own-changes";

export type Folder = FolderFragment & FolderRef;

export interface Counts {
  totalCount: number;
  unreadCount: number;
}

export interface AccountFolders {
  /** Parents before their children. While the account is down, the last that were known. */
  folders: Folder[];
  /** Why its server fails, if it does. */
  outage?: CheckOutcome;
  /** The server has not counted some of the folders. */
  lacksCounts: boolean;
  isShared: boolean;
}

interface Folders {
  /** By identity id. */
  accounts: ReadonlyMap<string, AccountFolders>;
  /** The gateway itself has failed. */
  failure?: string;
}

const store = new Store<Folders>({ accounts: new Map() });
/** When a folder's counts were last set. An answer that was asked for earlier does not replace them. */
const countedAt = new Map<string, number>();

export function useFolders(): Folders & { all: Folder[]; unreadCount: number } {
  const state = useStore(store);
  const accounts = [...state.accounts.values()];
  const inboxes = accounts.flatMap(({ folders, outage, isShared }) => (outage || isShared ? [] : folders.filter(isInbox)));
  return {
    ...state,
    all: accounts.flatMap(({ folders }) => folders),
    unreadCount: inboxes.reduce((sum, { unreadCount }) => sum + unreadCount, 0),
  };
}

function isInbox({ role }: Folder): boolean {
  return role === "INBOX";
}

export function accountFolders(identityId: string): AccountFolders | undefined {
  return store.get().accounts.get(identityId);
}

/** Whether a list over `account`, or else over all accounts, has this identity's mail. */
export function isMergedIn(account: string | undefined, identityId: string): boolean {
  return account ? account === identityId : !accountFolders(identityId)?.isShared;
}

export function allFolders(): Folder[] {
  return [...store.get().accounts.values()].flatMap(({ folders }) => folders);
}

export function findFolder(id: string): Folder | undefined {
  return allFolders().find((folder) => folder.id === id);
}

/** With `isProvisional`, no answer replaces them until they are set again. */
export function setCounts(id: string, { totalCount, unreadCount }: Counts, isProvisional = false): void {
  countedAt.set(id, isProvisional ? Infinity : moment());
  const counts = { totalCount: Math.max(totalCount, 0), unreadCount: Math.max(unreadCount, 0) };
  const accounts = [...store.get().accounts].map(([identityId, account]) => {
    const folders = account.folders.map((folder) => (folder.id === id ? { ...folder, ...counts } : folder));
    return [identityId, { ...account, folders }] as const;
  });
  store.set({ ...store.get(), accounts: new Map(accounts) });
}

function outcomeAt(index: number, error?: CombinedError): CheckOutcome | undefined {
  const found = error?.graphQLErrors.find(({ path }) => path?.[2] === index);
  return found && ((found.extensions.outcome as CheckOutcome | undefined) ?? "UNREACHABLE");
}

export const reloadFolders = oneAtATime(async () => {
  const askedAt = moment();
  // One account's failure is an error beside the others' data.
  const { data, error } = await client.query(ListFolders, {});
  const before = store.get().accounts;
  if (!data?.me) {
    store.set({ accounts: before, failure: error && describe(error) });
    return;
  }
  const accounts = data.me.identities.map(({ id, type, mailboxes }, index): [string, AccountFolders] => {
    const outcome = outcomeAt(index, error);
    const isShared = type === "SHARED";
    if (!mailboxes) {
      const folders = before.get(id)?.folders ?? [];
      return [id, { folders, outage: outcome ?? "UNREACHABLE", lacksCounts: false, isShared }];
    }
    const folders = mailboxes.map((folder) => {
      const { totalCount, unreadCount } =
        ((countedAt.get(folder.id) ?? 0) > askedAt && findFolder(folder.id)) || folder;
      return { ...folder, totalCount, unreadCount, identity: { id } };
    });
    return [id, { folders, lacksCounts: Boolean(outcome), isShared }];
  });
  store.set({ accounts: new Map(accounts) });
  if (accounts.some(([id, { outage }]) => before.has(id) && before.get(id)?.outage !== outage)) announceFolder();
});

export function forgetFolders(): void {
  countedAt.clear();
  store.set({ accounts: new Map() });
}
