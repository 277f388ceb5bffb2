// Keeps this tab's unfinished bulk actions over a reload. Only their ids and kind, so that no mail shows in the storage.

export type Work = "marking" | "moving" | "erasing" | "undoing";

export interface OpenAction {
  work: Work;
  /** Of the gateway's actions. For an undo, of those that it takes back, since its own ids come only with the answer. */
  ids: string[];
}

const STORED = "postern.open-actions";

let owner: string | undefined;
let open: OpenAction[] = [];

function save(): void {
  if (owner && open.length) sessionStorage.setItem(STORED, JSON.stringify({ owner, actions: open }));
  else sessionStorage.removeItem(STORED);
}

/** Gives what the page before has left of this user's, but only once. */
export function loadOpenActions(userId: string): OpenAction[] {
  if (owner === userId) return [];
  const left = JSON.parse(sessionStorage.getItem(STORED) ?? "{}") as { owner?: string; actions?: OpenAction[] };
  owner = userId;
  open = left.owner === userId ? (left.actions ?? []) : [];
  save();
  return open;
}

function without(ids: string[]): OpenAction[] {
  return open.filter((action) => !action.ids.some((id) => ids.includes(id)));
}

/** An undo takes the place of its action. */
export function remember(action: OpenAction): void {
  open = [...without(action.ids), action];
  save();
}

export function forget(ids: string[]): void {
  open = without(ids);
  save();
}

/** An action that ends later stores nothing either. */
export function clearOpenActions(): void {
  owner = undefined;
  save();
}
