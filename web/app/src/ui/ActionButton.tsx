import type { ComponentProps, ReactElement } from "react";
import type { Action } from "./use-action";

type Props = { action: Action; work: () => Promise<unknown> } & Omit<ComponentProps<"button">, "ref">;

/** Does nothing while its action is busy. It is never `disabled`, which would take the focus away from it. */
export function ActionButton({ action, work, ...button }: Props): ReactElement {
  return <button aria-disabled={action.busy} onClick={() => (action.busy ? undefined : action.run(work))} {...button} />;
}
