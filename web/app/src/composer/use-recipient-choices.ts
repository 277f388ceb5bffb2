import { useState } from "react";
import { useTranslation } from "react-i18next";
import { useQuery } from "urql";
import { graphql } from "../generated";
import { folded, nameOf } from "../ui/words";
import { personOf, useSuggestions, type Person } from "./use-suggestions";

const ContactGroups = graphql(`
  query ContactGroups {
    contactGroups { name members { ...Suggested } }
  }
`);

const MOST_GROUPS = 3;

/** One person, or a group of contacts. */
export interface Choice {
  title: string;
  detail?: string;
  people: Person[];
}

/** What the typed text may stand for. `named` holds the members of the group that has just this name. */
export function useRecipientChoices(typed: string): { choices: Choice[]; named?: Person[] } {
  const { t } = useTranslation("composer");
  const people = useSuggestions(typed);
  const wanted = folded(typed.trim());
  // Asked once for a field, at its first letter.
  const [wasTyped, setWasTyped] = useState(false);
  if (wanted && !wasTyped) setWasTyped(true);
  const [{ data }] = useQuery({ query: ContactGroups, pause: !wasTyped });

  const groups = (data?.contactGroups ?? [])
    .filter(({ name }) => wanted && ` ${folded(name)}`.includes(` ${wanted}`))
    .map(({ name, members }) => ({
      title: name,
      detail: t("fields.group", { count: members.length }),
      people: members.map(personOf),
    }));
  const exact = groups.filter(({ title }) => folded(title) === wanted);
  // Until the people are known, Enter must not pick a group that merely begins like a name.
  const similar = people ? groups.filter((group) => !exact.includes(group)).slice(0, MOST_GROUPS) : [];
  const persons = (people ?? []).map((one) => ({
    title: nameOf(one),
    detail: one.label ? one.address : undefined,
    people: [one],
  }));
  return { choices: [...exact, ...persons, ...similar], named: exact[0]?.people };
}
