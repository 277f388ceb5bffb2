import { useEffect, useReducer, useRef, useState } from "react";
import { useQuery, type AnyVariables, type TypedDocumentNode } from "urql";
import { describe } from "./client";
import { useChanges, type Topic } from "./feed";

/** Runs a query, and runs it again whenever something of one of these topics changes. */
export function useLiveQuery<Data, Variables extends AnyVariables>(
  query: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
  ...topics: Topic[]
): { data?: Data; failure?: string } {
  const [{ data, error, fetching }, runAgain] = useQuery<Data>({
    query: query as TypedDocumentNode<Data>,
    variables,
  });
  const [heard, hear] = useReducer((count: number) => count + 1, 0);
  const answered = useRef(0);

  useChanges(topics, hear);

  useEffect(() => {
    // A request that is under way may have been answered before the change, so another must follow it.
    if (fetching || answered.current === heard) return;
    answered.current = heard;
    runAgain({ requestPolicy: "network-only" });
  }, [fetching, heard, runAgain]);

  // A failed reload must not take away what is on the screen, least of all an editor.
  const [last, keep] = useState<Data>();
  if (data && data !== last) keep(data);
  return { data: data ?? last, failure: error && describe(error) };
}
