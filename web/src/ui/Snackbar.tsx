import { X } from "lucide-react";
import { useEffect, useSyncExternalStore, type ReactElement } from "react";
import { IconButton } from "./IconButton";
import { messageOf } from "./use-action";
import { useKeys } from "./use-keys";

interface Outcome {
  text: string;
  failed?: boolean;
  undo?: () => Promise<unknown>;
}

const SHOWN_MS = 8000;
const UNDO_MS = 30_000;
const listeners = new Set<() => void>();
let current: Outcome | undefined;

/** Says how an action went, also once its view has gone. */
export function report(outcome?: Outcome): void {
  current = outcome;
  for (const listener of listeners) listener();
}

/** Reports the failure, if there is one. */
export function attempt(work: Promise<unknown>): void {
  work.catch((error: unknown) => report({ text: messageOf(error), failed: true }));
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

function undo(): void {
  const work = current?.undo;
  if (!work) return;
  report();
  attempt(work());
}

export function Snackbar(): ReactElement {
  const outcome = useSyncExternalStore(subscribe, () => current);
  useKeys({ z: undo });
  useEffect(() => {
    if (!outcome || outcome.failed) return;
    const timer = setTimeout(() => report(), outcome.undo ? UNDO_MS : SHOWN_MS);
    return () => clearTimeout(timer);
  }, [outcome]);

  return (
    <div role="status" aria-label="Last action" className="snackbar">
      {outcome && (
        <div className={outcome.failed ? "toast failed" : "toast"}>
          <p>{outcome.text}</p>
          {outcome.undo && <button onClick={undo}>Undo</button>}
          <IconButton icon={X} label="Dismiss" onClick={() => report()} />
        </div>
      )}
    </div>
  );
}
