// Dates, numbers, sizes and durations, as the person's locale writes them.

let locale = "en";
/** Making a formatter costs far more than using it, and a list uses one for each row. */
const dateFormats = new Map<string, Intl.DateTimeFormat>();

export function setLocale(tag: string): void {
  try {
    locale = new Intl.Locale(tag).toString();
  } catch {
    // The gateway stores tags that are not well-formed, too.
    locale = tag.slice(0, 2);
  }
  dateFormats.clear();
}

/** For any other use of `Intl`. */
export function currentLocale(): string {
  return locale;
}

export function formatDate(date: Date | string | number, options: Intl.DateTimeFormatOptions): string {
  const key = JSON.stringify(options);
  const format = dateFormats.get(key) ?? new Intl.DateTimeFormat(locale, options);
  dateFormats.set(key, format);
  const time = new Date(date);
  return Number.isNaN(time.getTime()) ? String(date) : format.format(time);
}

export function formatDateTime(date: Date | string | number): string {
  return formatDate(date, { dateStyle: "medium", timeStyle: "short" });
}

export function formatNumber(value: number): string {
  return value.toLocaleString(locale);
}

function withUnit(value: number, unit: string, options: Intl.NumberFormatOptions): string {
  return value.toLocaleString(locale, { style: "unit", unit, ...options });
}

export function formatSize(bytes: number): string {
  if (bytes < 1000) return withUnit(bytes, "byte", { unitDisplay: "long" });
  if (bytes < 999_500) return withUnit(bytes / 1e3, "kilobyte", { maximumFractionDigits: 0 });
  if (bytes < 999_950_000) return withUnit(bytes / 1e6, "megabyte", { maximumFractionDigits: 1 });
  return withUnit(bytes / 1e9, "gigabyte", { maximumFractionDigits: 1 });
}

/** Rounds up to one unit, so that whoever waits that long has waited enough. */
export function formatDuration(seconds: number): string {
  const long = (value: number, unit: string): string => withUnit(Math.ceil(value), unit, { unitDisplay: "long" });
  if (seconds < 60) return long(seconds, "second");
  if (seconds <= 59 * 60) return long(seconds / 60, "minute");
  return seconds < 48 * 3600 ? long(seconds / 3600, "hour") : long(seconds / 86_400, "day");
}

export function formatList(items: string[]): string {
  return new Intl.ListFormat(locale).format(items);
}
