import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { formatDate } from "../i18n/format";

/** As short as its age allows, unless it is `whole`. */
export function Time({ value, whole = false }: { value: string; whole?: boolean }): ReactElement {
  // Renders it again when the language changes.
  useTranslation();
  const [date, now] = [new Date(value), new Date()];
  const day = {
    day: "numeric",
    month: "short",
    year: date.getFullYear() === now.getFullYear() ? undefined : "numeric",
  } as const;
  const time = { hour: "numeric", minute: "2-digit" } as const;
  const isToday = date.toDateString() === now.toDateString();
  return (
    <time dateTime={value} title={formatDate(date, { dateStyle: "full", timeStyle: "short" })}>
      {formatDate(date, whole ? { ...day, ...time } : isToday ? time : day)}
    </time>
  );
}
