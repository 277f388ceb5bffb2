import type { Participant } from "postern-client";
import { useQuery } from "urql";
import { graphql } from "../generated";

const Suggest = graphql(`
  query Suggest($search: String!) {
    recipientSuggestions(search: $search, first: 6) { address label contactId }
  }
`);

/** Only those for this very text, so that Enter never picks someone who matched an earlier one. */
export function useSuggestions(typed: string): Omit<Participant, "type">[] {
  const search = typed.trim();
  const pause = !search || search.length > 200;
  const [{ data, fetching }] = useQuery({ query: Suggest, variables: { search }, pause });
  if (pause || fetching || !data) return [];
  return data.recipientSuggestions.map(({ address, label, contactId }) => ({
    address,
    label,
    contactIds: contactId ? [contactId] : [],
  }));
}
