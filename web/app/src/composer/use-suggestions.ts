import type { Participant } from "postern-client";
import { useQuery } from "urql";
import { graphql } from "../generated";
import type { SuggestedFragment } from "../generated/graphql";

export type Person = Omit<Participant, "type">;

graphql(`
  fragment Suggested on RecipientSuggestion { address label contactId }
`);

const Suggest = graphql(`
  query Suggest($search: String!) {
    recipientSuggestions(search: $search, first: 6) { ...Suggested }
  }
`);

export function personOf({ address, label, contactId }: SuggestedFragment): Person {
  return { address, label, contactIds: contactId ? [contactId] : [] };
}

/** Only those for this very text, so that Enter never picks someone who matched an earlier one. Absent until known. */
export function useSuggestions(typed: string): Person[] | undefined {
  const search = typed.trim();
  const pause = !search || search.length > 200;
  const [{ data, fetching }] = useQuery({ query: Suggest, variables: { search }, pause });
  if (pause) return [];
  return fetching ? undefined : (data?.recipientSuggestions.map(personOf) ?? []);
}
