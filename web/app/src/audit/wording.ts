// Puts an entry of the audit log into words. What a newer gateway writes is shown as it is.

import i18next from "i18next";
import type { AuditedFragment } from "../generated/graphql";
import { formatNumber } from "../i18n/format";
import { textsOf } from "../i18n/language";

type Detail = Partial<Record<string, unknown>>;

const t = textsOf("audit");

const MAIL_CHANGES = ["messagesApply", "messagesMark", "messagesMove", "messagesDelete"];
const FLAGS: Partial<Record<string, "seen" | "flagged">> = { "\\Seen": "seen", "\\Flagged": "flagged" };

function textAt(key: string): string | undefined {
  const text: unknown = i18next.getResource(i18next.language, "audit", key);
  return typeof text === "string" ? text : undefined;
}

export function detailOf({ detail }: AuditedFragment): Detail {
  return typeof detail === "object" && detail ? { ...detail } : {};
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : value === null || value === undefined ? [] : [value];
}

function changeOf(action: string, { erase, moveTo, moveToRole, add, remove }: Detail) {
  if (erase) return "erased";
  if (action === "messagesDelete" || textOf("", moveToRole).toUpperCase() === "TRASH") return "trashed";
  if (moveTo ?? moveToRole) return "moved";
  const [only, ...others] = [...listOf(add), ...listOf(remove)];
  const flag = others.length ? undefined : FLAGS[String(only)];
  return flag ? (listOf(add).length ? flag : (`un${flag}` as const)) : "marked";
}

export function headlineOf(event: AuditedFragment): string {
  const [{ action }, detail] = [event, detailOf(event)];
  if (MAIL_CHANGES.includes(action)) return t(`changes.${changeOf(action, detail)}`, { count: Number(detail.count ?? 1) });
  if (action === "read" && detail.calls) return t("readByProgram");
  if (action === "userUpdate" && detail.enabled === false) return t("userDisabled");
  return textAt(`actions.${action}`) ?? action;
}

/** Leaves out those that hold nothing. */
export function factsOf(event: AuditedFragment): { key: string; label: string; values: unknown[] }[] {
  return Object.entries({ ...detailOf(event), action: event.action })
    .map(([key, value]) => ({ key, label: textAt(`facts.${key}`) ?? key, values: listOf(value) }))
    .filter(({ values }) => values.length);
}

export function textOf(key: string, value: unknown): string {
  if (typeof value === "boolean") return t(value ? "yes" : "no");
  if (typeof value === "number") return formatNumber(value);
  if (typeof value !== "string") {
    const parts = Object.values(value ?? {}).map((part) => textOf(key, part));
    return parts.filter(Boolean).join(" · ");
  }
  const flag = key === "add" || key === "remove" ? FLAGS[value] : undefined;
  if (flag) return t(`flags.${flag}`);
  if (key === "moveToRole") return i18next.t(`mail:roles.${value.toUpperCase()}`, value);
  return key === "fields" ? i18next.t(`admin:user.${value}`, value) : value;
}
