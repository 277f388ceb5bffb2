// Runs an action under one line of the snackbar, which shows its progress, says how it went, and offers Undo.

import { explain } from "../i18n/explain";
import { textsOf } from "../i18n/language";
import { track, type Outcome as Line } from "../ui/Snackbar";
import { apply, type Outcome, type Progress, type Run } from "./apply";
import { countOf, reachedBy, type Action, type Target } from "./targets";

const t = textsOf("mail");

type Work = "marking" | "moving" | "erasing" | "undoing";

const FAILURES = { marking: "notMarked", moving: "notMoved", erasing: "notErased", undoing: "notBack" } as const;

function lineOf(work: Work, { done, total, isWaiting }: Progress): Line {
  const detail = total ? t("progress.count", { done, total }) : undefined;
  return { text: isWaiting ? t("progress.waiting") : t(`progress.${work}`), progress: { done, total, detail } };
}

export function failureOf(work: Work, { problems, errors }: Outcome): string | undefined {
  const reasons = problems.map((problem) => {
    const { count } = problem.values as { count?: number };
    if (!count) return explain(problem);
    if (problem.reason === "MESSAGE_NOT_FOUND") return t("actions.wereGone", { count });
    return t("actions.left", { count, reason: explain(problem) });
  });
  const reason = [...new Set([...errors.map(explain), ...reasons])].join(" ");
  return reason ? t(`actions.${FAILURES[work]}`, { reason }) : undefined;
}

async function undoAndReport(run: Run): Promise<void> {
  const update = track(lineOf("undoing", { done: 0, total: 0, isWaiting: false }));
  const outcome = await run.undo((progress) => update(lineOf("undoing", progress)));
  const failure = failureOf("undoing", outcome);
  if (outcome.errors.length) {
    update();
    // The snackbar then offers to try again.
    throw new Error(failure);
  }
  update({ text: failure ?? t("actions.undone"), failed: Boolean(failure) });
}

/** Gives the ids of the loaded messages that it changes. What was done can be undone, whatever else failed. */
export function perform(all: Target[], action: Action, say: (count: number) => string, onUndo?: () => void): string[] {
  const targets = reachedBy(action, all);
  if (!targets.length) return [];
  const work = "mark" in action ? "marking" : "erase" in action ? "erasing" : "moving";
  let isUndone = false;
  function takeBack(): Promise<void> {
    isUndone = true;
    onUndo?.();
    return undoAndReport(run);
  }
  const undo = work === "erasing" ? undefined : takeBack;

  const update = track({
    ...(targets.some(({ whole }) => whole)
      ? lineOf(work, { done: 0, total: 0, isWaiting: false })
      : { text: say(countOf(targets)) }),
    undo,
  });
  const run = apply(targets, action, (progress) =>
    isUndone ? undefined : update({ ...lineOf(work, progress), undo }),
  );
  void run.ended.then((outcome) => {
    if (isUndone) return;
    const failure = failureOf(work, outcome);
    const text = !failure ? say(outcome.done) : outcome.done ? `${say(outcome.done)} ${failure}` : failure;
    update({ text, failed: Boolean(failure), undo: outcome.done || onUndo ? undo : undefined });
  });
  return targets.flatMap(({ messages }) => messages.map(({ id }) => id));
}
