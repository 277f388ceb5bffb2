// Runs an action under one line of the snackbar, which shows its progress, says how it went, and offers Undo.

import { explain } from "../i18n/explain";
import { textsOf } from "../i18n/language";
import { attempt, track, type Outcome as Line } from "../ui/Snackbar";
import { apply, resume, type Outcome, type Progress, type Run } from "./apply";
import { find } from "./bulk-action";
import { forget, loadOpenActions, remember, type Work } from "./open-actions";
import { countOf, reachedBy, type Action, type Target } from "./targets";

const t = textsOf("mail");

const FAILURES = { marking: "notMarked", moving: "notMoved", erasing: "notErased", undoing: "notBack" } as const;
/** They name no folder or label, since none is kept over a reload. */
const RESUMED = { marking: "changed", moving: "movedAway", erasing: "erased" } as const;
const NOT_COUNTED: Progress = { done: 0, total: 0, isWaiting: false };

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

/** A request also fails when a reload cuts it off, and the gateway may be at work on it. */
function forgetIfAnswered({ ids }: Run, { errors }: Outcome): void {
  if (!errors.length) forget(ids);
}

async function undoAndReport(run: Run): Promise<void> {
  const update = track(lineOf("undoing", NOT_COUNTED));
  remember({ work: "undoing", ids: run.ids });
  const outcome = await run.undo((progress) => update(lineOf("undoing", progress)));
  forgetIfAnswered(run, outcome);
  const failure = failureOf("undoing", outcome);
  if (outcome.errors.length) {
    update();
    // The snackbar then offers to try again.
    throw new Error(failure);
  }
  update({ text: failure ?? t("actions.undone"), failed: Boolean(failure) });
}

function runAndReport(
  work: Work,
  firstLine: Line,
  begin: (onProgress: (progress: Progress) => void) => Run,
  say: (count: number) => string,
  onUndo?: () => void,
): void {
  let isUndone = false;
  function takeBack(): Promise<void> {
    isUndone = true;
    onUndo?.();
    return undoAndReport(run);
  }
  const undo = work === "erasing" ? undefined : takeBack;

  const update = track({ ...firstLine, undo });
  const run = begin((progress) => (isUndone ? undefined : update({ ...lineOf(work, progress), undo })));
  remember({ work, ids: run.ids });
  void run.ended.then((outcome) => {
    if (isUndone) return;
    forgetIfAnswered(run, outcome);
    const failure = failureOf(work, outcome);
    const text = !failure ? say(outcome.done) : outcome.done ? `${say(outcome.done)} ${failure}` : failure;
    update({ text, failed: Boolean(failure), undo: outcome.done || onUndo ? undo : undefined });
  });
}

/** Gives the ids of the loaded messages that it changes. What was done can be undone, whatever else failed. */
export function perform(all: Target[], action: Action, say: (count: number) => string, onUndo?: () => void): string[] {
  const targets = reachedBy(action, all);
  if (!targets.length) return [];
  const work = "mark" in action ? "marking" : "erase" in action ? "erasing" : "moving";
  const firstLine = targets.some(({ whole }) => whole) ? lineOf(work, NOT_COUNTED) : { text: say(countOf(targets)) };
  runAndReport(work, firstLine, (onProgress) => apply(targets, action, onProgress), say, onUndo);
  return targets.flatMap(({ messages }) => messages.map(({ id }) => id));
}

/** Follows the actions that were under way when the page was reloaded. */
export async function resumeOpenActions(userId: string): Promise<void> {
  // All are found first, since a line that began later would replace the report of one that had ended.
  const found = await Promise.all(
    loadOpenActions(userId).map(async (open) => ({ ...open, states: await Promise.all(open.ids.map(find)) })),
  );
  for (const { work, ids, states } of found) {
    forget(ids);
    const actions = states.filter((state) => state !== undefined);
    if (!actions.length) continue;
    if (work === "undoing") attempt(undoAndReport(resume(actions, () => undefined)));
    else {
      const say = (count: number): string => t(`actions.${RESUMED[work]}`, { count });
      runAndReport(work, lineOf(work, NOT_COUNTED), (onProgress) => resume(actions, onProgress), say);
    }
  }
}
