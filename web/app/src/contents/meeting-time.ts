// When a meeting takes place, in the person's language and time zone.

import type { MeetingFragment } from "../generated/graphql";
import { currentLocale, formatDate, formatList } from "../i18n/format";
import { textsOf } from "../i18n/language";

const t = textsOf("contents");

const DAY = { weekday: "short", day: "numeric", month: "long", year: "numeric" } as const;
const TIME = { hour: "numeric", minute: "2-digit", timeZoneName: "short" } as const;
const FREQUENCIES = ["DAILY", "WEEKLY", "MONTHLY", "YEARLY"] as const;
const WEEKDAYS = ["MO", "TU", "WE", "TH", "FR", "SA", "SU"];

/** A whole day is the same day everywhere. */
function styleOf(allDay: boolean): Intl.DateTimeFormatOptions {
  return allDay ? { ...DAY, timeZone: "UTC" } : { ...DAY, ...TIME };
}

export function spanOf({ start, end, allDay }: MeetingFragment): string | undefined {
  if (!start) return undefined;
  const from = Date.parse(start);
  // An all-day event ends as the day after its last begins.
  const to = Date.parse(end ?? start) - (allDay ? 1 : 0);
  if (!(to > from)) return formatDate(start, styleOf(allDay));
  return new Intl.DateTimeFormat(currentLocale(), styleOf(allDay)).formatRange(from, to);
}

function lastDayOf(until = ""): string | undefined {
  const [, day, time] = /^(\d{8})(?:T(\d{6})Z)?/.exec(until) ?? [];
  if (!day) return undefined;
  const moment = `${day}${time ?? "000000"}`.replace(/(.{4})(..)(..)(..)(..)(..)/, "$1-$2-$3T$4:$5:$6Z");
  return formatDate(moment, { dateStyle: "long", timeZone: time ? undefined : "UTC" });
}

/** A rule that these words would get wrong is only said to repeat. */
function rhythmOf(rule: Map<string, string>): string {
  const frequency = FREQUENCIES.find((one) => one === rule.get("FREQ"));
  const count = Number(rule.get("INTERVAL") ?? 1);
  const lists = [...rule].filter(([name, value]) => name.startsWith("BY") && value.includes(","));
  const days = rule.get("BYDAY")?.split(",").map((day) => WEEKDAYS.indexOf(day)) ?? [];
  const isOnDays = frequency === "WEEKLY" && days.length > 1 && !days.includes(-1);
  const isNarrowed = frequency === "DAILY" && [...rule.keys()].some((name) => name.startsWith("BY"));
  if (!frequency || !(count >= 1) || isNarrowed || lists.length > Number(isOnDays)) return t("repeats.somehow");

  const every = count === 1 ? t(`repeats.each.${frequency}`) : t(`repeats.every.${frequency}`, { number: count });
  if (!isOnDays) return every;
  // The year 2024 began on a Monday.
  const names = days.map((day) => formatDate(Date.UTC(2024, 0, 1 + day), { weekday: "long", timeZone: "UTC" }));
  return `${every} ${t("repeats.days", { days: formatList(names) })}`;
}

export function repetitionOf({ recurrence, recurrenceId, allDay }: MeetingFragment): string | undefined {
  if (recurrenceId) return t("repeats.onlyOne", { time: formatDate(recurrenceId, styleOf(allDay)) });
  if (!recurrence) return undefined;
  const parts = recurrence.toUpperCase().split(";");
  const rule = new Map(parts.map((part) => part.split("=")).map(([name = "", value = ""]) => [name, value]));
  const [count, day] = [Number(rule.get("COUNT")), lastDayOf(rule.get("UNTIL"))];
  const end = count > 0 ? t("repeats.times", { count }) : day && t("repeats.until", { day });
  return [rhythmOf(rule), end].filter(Boolean).join(" ");
}

/** For a printout. */
export function meetingLine(meeting: MeetingFragment): string {
  const { method, summary, location } = meeting;
  return [t(`meeting.methods.${method}`), summary, spanOf(meeting), repetitionOf(meeting), location]
    .filter(Boolean)
    .join(" · ");
}
