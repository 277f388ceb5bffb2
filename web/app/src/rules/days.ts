// A reply's period is two instants at the gateway, and a first and a last day for the person, in their time zone.

/** As a date field holds it. */
export function dayOf(time: Date): string {
  const digits = (value: number, length = 2): string => String(value).padStart(length, "0");
  return `${digits(time.getFullYear(), 4)}-${digits(time.getMonth() + 1)}-${digits(time.getDate())}`;
}

/** `until` itself is no longer within the period. */
export function lastMoment(until: string): Date {
  return new Date(Date.parse(until) - 1);
}

/** By the calendar, since a day need not have 24 hours. */
export function midnightOf(day: string, daysLater = 0): string {
  const time = new Date(`${day}T12:00`);
  time.setDate(time.getDate() + daysLater);
  time.setHours(0);
  return time.toISOString();
}
