import { useId, type ComponentProps, type ReactElement, type ReactNode } from "react";
import { Alert } from "./Alert";
import { useAction } from "./use-action";

export type ReadField = (name: string) => string;

interface FormProps {
  submit: string;
  onSubmit: (read: ReadField) => Promise<unknown>;
  children: ReactNode;
}

/** What `onSubmit` throws is shown above the button, and the fields keep their values. */
export function Form({ submit, onSubmit, children }: FormProps): ReactElement {
  const action = useAction();
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        if (action.busy) return;
        const fields = new FormData(event.currentTarget);
        action.run(() => onSubmit((name) => (fields.get(name) as string | null) ?? ""));
      }}
    >
      {children}
      <Alert>{action.failure}</Alert>
      {/* Not `disabled`, which would take the focus away from it. */}
      <button className="primary" aria-disabled={action.busy}>
        {action.busy ? "One moment…" : submit}
      </button>
    </form>
  );
}

export function Field({ label, ...input }: { label: string } & ComponentProps<"input">): ReactElement {
  return (
    <label className="field">
      <span>{label}</span>
      <input {...input} />
    </label>
  );
}

export function TextField({ label, ...area }: { label: string } & ComponentProps<"textarea">): ReactElement {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <textarea id={id} rows={3} {...area} />
    </div>
  );
}
