import { useTranslation } from "react-i18next";
import { useSuggestions } from "../composer/use-suggestions";
import { formatDate, formatSize } from "../i18n/format";
import type { Conversation } from "../mail/conversations";
import { folded, nameAndAddress } from "../ui/words";
import { useFolderChoices, useLabelChoices, type Choice } from "./choices";
import { withPeopleOf } from "./people";
import { termOf, type Term } from "./terms";

export interface Completion {
  /** It replaces the term. If it ends in a colon, a value must follow. */
  text: string;
  title: string;
}

const OPEN = ["from", "to", "cc", "subject", "label", "in", "after", "before", "larger"] as const;
const WHOLE = { attachment: "has", unread: "is", read: "is", flagged: "is" } as const;
const PEOPLE = ["from", "to", "cc"];
const MEGABYTES = [1, 5, 10, 25];
const DAYS_BACK = [0, 7, 30, 365];
const MOST = 30;

function dayBack(days: number): Choice {
  const now = new Date();
  const day = new Date(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate() - days));
  return { value: day.toISOString().slice(0, 10), title: formatDate(day, { dateStyle: "long", timeZone: "UTC" }) };
}

/** What the term may become. None without a term. */
export function useCompletions(term: Term | undefined, mail: Conversation[]): Completion[] {
  const { t } = useTranslation("search");
  const { operator = "", value = "" } = term ?? {};
  const suggested = useSuggestions(PEOPLE.includes(operator) || (!operator && value.length > 1) ? value : "");
  const folders = useFolderChoices();
  const labels = useLabelChoices();
  if (!term) return [];

  const typed = folded(value);
  const marks = (Object.keys(WHOLE) as (keyof typeof WHOLE)[]).map((name) => ({
    text: `${WHOLE[name]}:${name}`,
    title: t(`operators.${name}`),
  }));
  const people = withPeopleOf(mail, PEOPLE.includes(operator) ? value : "", suggested ?? []);
  const persons = people.map((person) => ({
    text: termOf(operator || "from", person.address),
    title: person.label ? nameAndAddress(person) : t("person"),
  }));
  if (!operator) {
    const operators = [...OPEN.map((name) => ({ text: `${name}:`, title: t(`operators.${name}`) })), ...marks];
    // The operators are English, so their titles in the person's language find them too.
    const fits = ({ text, title }: Completion): boolean =>
      [...text.split(":"), ...(typed.length > 2 ? folded(title).split(" ") : [])].some((word) => word.startsWith(typed));
    return [...operators.filter(fits), ...persons];
  }

  const choices = new Map([
    ["in", folders],
    ["label", labels],
    ["after", DAYS_BACK.map(dayBack)],
    ["before", DAYS_BACK.map(dayBack)],
    ["larger", MEGABYTES.map((count) => ({ value: `${count}M`, title: formatSize(count * 1e6) }))],
  ]).get(operator);
  const values = (choices ?? [])
    .filter((choice) => folded(`${choice.value}\n${choice.title}`).includes(typed))
    .map((choice) => ({ text: termOf(operator, choice.value), title: choice.title }));
  return [...marks.filter(({ text }) => text.startsWith(`${operator}:${typed}`)), ...values, ...persons]
    .filter(({ text }) => text !== term.whole)
    .slice(0, MOST);
}
