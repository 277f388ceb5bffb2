import type { ReactElement } from "react";

export function Time({ value, seconds = false }: { value: string; seconds?: boolean }): ReactElement {
  const date = new Date(value);
  const today = date.toDateString() === new Date().toDateString();
  return (
    <time dateTime={value} title={date.toLocaleString()}>
      {today
        ? date.toLocaleTimeString([], { timeStyle: seconds ? "medium" : "short" })
        : date.toLocaleDateString([], { dateStyle: "medium" })}
    </time>
  );
}
