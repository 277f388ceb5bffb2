import { useState } from "react";
import { explain } from "../i18n/explain";

export interface Action {
  busy: boolean;
  failure?: string;
  run: (work: () => Promise<unknown>) => void;
}

export function messageOf(error: unknown): string {
  return explain(error);
}

/** Tracks something that the person asked for, so that a view can show the wait and the failure. */
export function useAction(after?: () => void): Action {
  const [state, setState] = useState<Omit<Action, "run">>({ busy: false });
  function run(work: () => Promise<unknown>): void {
    setState({ busy: true });
    work()
      .then(() => setState({ busy: false }))
      .catch((error: unknown) => setState({ busy: false, failure: messageOf(error) }))
      .finally(after);
  }
  return { ...state, run };
}
