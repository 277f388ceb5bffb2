// Text that is unsaved when its page goes away waits in the tab's `sessionStorage`.

import type { Work } from "./editor.js";

const PREFIX = "postern.work.";

/** There may be no storage, or it may be forbidden or full. The page has then warned of unsaved text anyway. */
function withStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
  try {
    return typeof document === "undefined" ? undefined : use(sessionStorage);
  } catch {
    return undefined;
  }
}

export function keepWork(draftId: string, work: Work): void {
  withStorage((storage) => storage.setItem(PREFIX + draftId, JSON.stringify(work)));
}

export function takeWork(draftId: string): Work | undefined {
  return withStorage((storage) => {
    const kept = storage.getItem(PREFIX + draftId);
    storage.removeItem(PREFIX + draftId);
    return kept ? (JSON.parse(kept) as Work) : undefined;
  });
}

export function dropAllWork(): void {
  withStorage((storage) => {
    for (const key of Object.keys(storage)) if (key.startsWith(PREFIX)) storage.removeItem(key);
  });
}
