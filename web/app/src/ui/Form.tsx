import { useId, type ComponentProps, type ReactElement, type ReactNode } from "react";
import { useTranslation } from "react-i18next";
import { explain, Refused, type Problem } from "../i18n/explain";
import { Alert } from "./Alert";
import { useAction } from "./use-action";

export type ReadField = (name: string) => string;

interface FormProps {
  submit: string;
  onSubmit: (read: ReadField) => Promise<unknown>;
  /** Adds a button that leaves the form. */
  onCancel?: () => void;
  children: ReactNode;
}

/** The control whose name is the problem's path without `input`, such as `imap.host`, or the start of that path. */
function controlOf(form: HTMLFormElement, { field }: Problem): HTMLInputElement | undefined {
  const path = `${field?.filter((step) => step !== "input").join(".") ?? ""}.`;
  return [...form.querySelectorAll<HTMLInputElement>("[name]")].find(({ name }) => path.startsWith(`${name}.`));
}

/** What `onSubmit` throws is shown above the button, and the fields keep their values. */
export function Form({ submit, onSubmit, onCancel, children }: FormProps): ReactElement {
  const { t } = useTranslation("ui");
  const action = useAction();

  /** Marks the field at fault, and names it by the label that the person sees. */
  function pointAt(form: HTMLFormElement, problem: Problem): string {
    const control = controlOf(form, problem);
    control?.setAttribute("aria-invalid", "true");
    const label = control?.labels?.[0]?.textContent;
    return label ? t("inField", { label, problem: explain(problem) }) : explain(problem);
  }

  async function send(form: HTMLFormElement): Promise<void> {
    for (const marked of form.querySelectorAll("[aria-invalid]")) marked.removeAttribute("aria-invalid");
    const fields = new FormData(form);
    try {
      await onSubmit((name) => (fields.get(name) as string | null) ?? "");
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      const texts = new Set(error.problems.map((problem) => pointAt(form, problem)));
      form.querySelector<HTMLElement>("[aria-invalid]")?.focus();
      throw new Error([...texts].join(" "), { cause: error });
    }
  }

  // Not `disabled`, which would take the focus away from it.
  const button = (
    <button className="primary" aria-disabled={action.busy}>
      {action.busy ? t("wait") : submit}
    </button>
  );
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        const form = event.currentTarget;
        if (!action.busy) action.run(() => send(form));
      }}
    >
      {children}
      <Alert>{action.failure}</Alert>
      {onCancel ? (
        <div className="buttons">
          <button type="button" className="last" onClick={onCancel}>
            {t("cancel")}
          </button>
          {button}
        </div>
      ) : (
        button
      )}
    </form>
  );
}

interface Labelled {
  label: string;
  hint?: string;
}

type Link = { id: string; "aria-describedby"?: string };

function Frame({ label, hint, children }: Labelled & { children: (link: Link) => ReactNode }): ReactElement {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {children({ id, "aria-describedby": hint ? `${id}-hint` : undefined })}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export function Field({ label, hint, ...input }: Labelled & ComponentProps<"input">): ReactElement {
  return <Frame {...{ label, hint }}>{(link) => <input {...link} {...input} />}</Frame>;
}

export function TextField({ label, hint, ...area }: Labelled & ComponentProps<"textarea">): ReactElement {
  return <Frame {...{ label, hint }}>{(link) => <textarea rows={3} {...link} {...area} />}</Frame>;
}

export function SelectField({ label, hint, ...select }: Labelled & ComponentProps<"select">): ReactElement {
  return <Frame {...{ label, hint }}>{(link) => <select {...link} {...select} />}</Frame>;
}

export function Checkbox({ label, ...input }: { label: string } & ComponentProps<"input">): ReactElement {
  return (
    <label className="choice">
      <input type="checkbox" {...input} /> {label}
    </label>
  );
}
