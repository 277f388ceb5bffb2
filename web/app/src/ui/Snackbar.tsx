import { X } from "lucide-react";
import { useEffect, useSyncExternalStore, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { IconButton } from "./IconButton";
import { messageOf } from "./use-action";
import { useKeys } from "./use-keys";

export interface Outcome {
  text: string;
  failed?: boolean;
  /** If it throws, the person can run it again. */
  undo?: () => Promise<unknown>;
  link?: { to: string; label: string };
  /** Of work that is under way. Without a `total`, how much there is to do is not yet known. */
  progress?: { done: number; total: number; detail?: string };
}

interface Shown extends Outcome {
  key: number;
  /** Its `undo` has failed, and stays on offer whatever else happens. */
  isRetry?: boolean;
  /** Neither time nor a later action takes it away. */
  stays?: boolean;
}

const SHOWN_MS = 8000;
const UNDO_MS = 30_000;
const listeners = new Set<() => void>();
const dismissed = new Set<number>();
const running = new Set<string>();
let shown: Shown[] = [];
let lastKey = 0;

function show(outcomes: Shown[]): void {
  shown = outcomes;
  for (const listener of listeners) listener();
}

function dismiss(outcome: Shown): void {
  dismissed.add(outcome.key);
  show(shown.filter(({ key }) => key !== outcome.key));
}

/** Says how an action went, also once its view has gone. */
export function report(outcome?: Outcome): void {
  // What has only failed is no new action, so the last one can still be undone.
  const keepsUndo = outcome?.failed && !outcome.undo;
  const kept = shown.filter(
    ({ stays, progress, isRetry, undo }) => stays ?? progress ?? isRetry ?? (keepsUndo && undo),
  );
  show(outcome ? [...kept, { ...outcome, key: ++lastKey }] : kept);
}

/**
 * As `report`, and the returned function changes or removes the line. One that a later action has replaced comes back
 * for progress or a failure.
 */
export function track(outcome: Outcome): (next?: Outcome) => void {
  report(outcome);
  const key = lastKey;
  return (next) => {
    const lines = next ? [{ ...next, key }] : [];
    if (shown.some((line) => line.key === key)) show(shown.flatMap((line) => (line.key === key ? lines : line)));
    // In front, so that the key for Undo stays with the last action.
    else if (next?.failed || (next?.progress && !dismissed.has(key))) show([...lines, ...shown]);
  };
}

/** Shows a line until the returned function is called, or the person uses or dismisses it. */
export function offer(outcome: Outcome): () => void {
  const offered = { ...outcome, key: ++lastKey, stays: true };
  show([...shown, offered]);
  return () => dismiss(offered);
}

/** Reports the failure, if there is one. */
export function attempt(work: Promise<unknown>): void {
  work.catch((error: unknown) => report({ text: messageOf(error), failed: true }));
}

/** As `attempt`, but does nothing while work of the same name is under way. */
export function attemptOnce(name: string, work: () => Promise<unknown>): void {
  if (running.has(name)) return;
  running.add(name);
  attempt(work().finally(() => running.delete(name)));
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

function undo(outcome?: Shown): void {
  if (!outcome?.undo) return;
  dismiss(outcome);
  outcome.undo().catch((error: unknown) => {
    show([...shown, { ...outcome, text: messageOf(error), progress: undefined, failed: true, isRetry: true }]);
  });
}

export function Snackbar(): ReactElement {
  const { t } = useTranslation("ui");
  const outcomes = useSyncExternalStore(subscribe, () => shown);
  useKeys({ z: () => undo(shown.filter((outcome) => outcome.undo).at(-1)) });
  return (
    <div role="status" aria-label={t("lastAction")} className="snackbar">
      {outcomes.map((outcome) => (
        <Line key={outcome.key} outcome={outcome} />
      ))}
    </div>
  );
}

function Line({ outcome }: { outcome: Shown }): ReactElement {
  const { t } = useTranslation("ui");
  useEffect(() => {
    if (outcome.failed || outcome.stays || outcome.progress) return;
    const timer = setTimeout(() => dismiss(outcome), outcome.undo ? UNDO_MS : SHOWN_MS);
    return () => clearTimeout(timer);
  }, [outcome]);
  const { progress } = outcome;
  return (
    <div className={outcome.failed ? "toast failed" : "toast"}>
      <p>
        {outcome.text}
        {progress && (
          <>
            {/* A screen reader would read out each step. It has the bar. */}
            <small aria-hidden> {progress.detail}</small>
            <progress aria-label={outcome.text} max={progress.total || 1} value={progress.done || undefined} />
          </>
        )}
      </p>
      {outcome.link && <Link to={outcome.link.to}>{outcome.link.label}</Link>}
      {outcome.undo && <button onClick={() => undo(outcome)}>{outcome.isRetry ? t("tryAgain") : t("undo")}</button>}
      <IconButton icon={X} label={t("dismiss")} onClick={() => dismiss(outcome)} />
    </div>
  );
}
