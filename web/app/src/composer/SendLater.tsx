import { X } from "lucide-react";
import { useEffect, useRef, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { formatDate } from "../i18n/format";
import { Field, Form, type ReadField } from "../ui/Form";
import { IconButton } from "../ui/IconButton";

interface Props {
  /** The time that the draft is scheduled for now. */
  current?: string | null;
  onChoose: (at: Date) => void;
  onClose: () => void;
}

function inDays(days: number, hour: number): Date {
  const now = new Date();
  return new Date(now.getFullYear(), now.getMonth(), now.getDate() + days, hour);
}

function suggestions(): ["morning" | "afternoon" | "monday", Date][] {
  const daysToMonday = (8 - new Date().getDay()) % 7;
  return [
    ["morning", inDays(1, 8)],
    ["afternoon", inDays(1, 13)],
    ["monday", inDays(daysToMonday > 1 ? daysToMonday : daysToMonday + 7, 8)],
  ];
}

/** As a `datetime-local` field spells it. */
function asFieldValue(date: Date): string {
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

export function SendLater({ current, onChoose, onClose }: Props): ReactElement {
  const { t } = useTranslation("composer");
  const dialog = useRef<HTMLDialogElement>(null);
  const [offered] = useState(suggestions);
  useEffect(() => dialog.current?.showModal(), []);

  function choose(at: Date): void {
    dialog.current?.close();
    onChoose(at);
  }
  function submit(read: ReadField): Promise<void> {
    const at = new Date(read("at"));
    if (!(at > new Date())) return Promise.reject(new Error(t("later.past")));
    choose(at);
    return Promise.resolve();
  }

  return (
    <dialog ref={dialog} className="card send-later" aria-label={t("later.title")} onClose={onClose}>
      <div className="heading">
        <h2>{t("later.title")}</h2>
        <IconButton icon={X} label={t("later.close")} onClick={() => dialog.current?.close()} />
      </div>
      <ul>
        {offered.map(([name, at]) => (
          <li key={name}>
            <button onClick={() => choose(at)}>
              {t(`later.${name}`)}{" "}
              <small>{formatDate(at, { day: "numeric", month: "short", hour: "numeric", minute: "2-digit" })}</small>
            </button>
          </li>
        ))}
      </ul>
      <Form submit={t("later.schedule")} onSubmit={submit}>
        <Field
          label={t("later.at")}
          name="at"
          type="datetime-local"
          required
          defaultValue={asFieldValue(current ? new Date(current) : inDays(1, 8))}
        />
      </Form>
    </dialog>
  );
}
