import { createClient, SessionEnded } from "postern-client";
import type { AnyVariables, Client, CombinedError, TypedDocumentNode } from "urql";
import { session } from "../auth/session";
import { config } from "../config";
import { reportRecovered } from "../drafts/recovered";
import { connect } from "./connect";

/** Autosave, subscriptions, uploads and the token. Queries and other mutations go through urql. */
export const postern = createClient({
  url: config.apiUrl,
  token: (refused) => session.token(refused),
  onRecovered: reportRecovered,
});

export const client = connect(async (url, init) => {
  const response = await postern.fetch(url, init);
  // Even a renewed token is refused, as after a sign-out in another app that Keycloak has missed.
  if (response.status === 401) session.requirePassword?.();
  return response;
});

/** For sign-up and reset, which must work for someone who cannot sign in. */
export const anonymousClient = connect((url, init) => fetch(url, init));

export function describe(error: CombinedError): string {
  if (error.networkError instanceof SessionEnded) return error.networkError.message;
  return error.graphQLErrors[0]?.message ?? "The server cannot be reached.";
}

function dataOf<Data>({ data, error }: { data?: Data; error?: CombinedError }): Data {
  if (error || !data) throw new Error(error ? describe(error) : "The reply was empty.", { cause: error });
  return data;
}

/** Throws on `errors`. A payload's `userErrors` are for the caller to read. */
export async function mutate<Data, Variables extends AnyVariables>(
  document: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
  through: Client = client,
): Promise<Data> {
  return dataOf(await through.mutation(document, variables));
}

/** Throws on `errors`. */
export async function ask<Data, Variables extends AnyVariables>(
  document: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
): Promise<Data> {
  return dataOf(await client.query(document, variables));
}

export interface UserError {
  message: string;
  field?: string[] | null;
}

/** Messages such as "This is not a mail address." need their field's name: `firstName` becomes "First name". */
function explain({ message, field }: UserError): string {
  const name = field
    ?.filter((step) => step !== "input")
    .join(" ")
    .replace(/[A-Z]/g, " $&")
    .toLowerCase();
  return name ? `${name.charAt(0).toUpperCase()}${name.slice(1)}: ${message}` : message;
}

/** Throws a payload's `userErrors`, for where showing their messages is all there is to do. */
export function accepted<Payload extends { userErrors: UserError[] }>(payload: Payload): Payload {
  if (payload.userErrors.length) throw new Error(payload.userErrors.map(explain).join(" "));
  return payload;
}
