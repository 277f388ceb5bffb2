import { createClient } from "postern-client";
import type { AnyVariables, Client, CombinedError, TypedDocumentNode } from "urql";
import { session } from "../auth/session";
import { config } from "../config";
import { reportRecovered } from "../drafts/recovered";
import { explain, Refused, type Problem } from "../i18n/explain";
import { connect } from "./connect";
import { keepRepliesExchange, takeRepliesExchange } from "./early";

/** Autosave, subscriptions, uploads and the token. Queries and other mutations go through urql. */
export const postern = createClient({
  url: config.apiUrl,
  token: (refused) => session.token(refused),
  onRecovered: reportRecovered,
});

const sendWithToken: typeof fetch = async (url, init) => {
  const response = await postern.fetch(url, init);
  // Even a renewed token is refused, as after a sign-out in another app that Keycloak has missed.
  if (response.status === 401) session.requirePassword?.();
  return response;
};

export const client = connect(sendWithToken, takeRepliesExchange);

/** Its replies wait until `client` asks the same. */
export const earlyClient = connect(sendWithToken, keepRepliesExchange);

/** For sign-up and reset, which must work for someone who cannot sign in. */
export const anonymousClient = connect((url, init) => fetch(url, init));

export function describe(error: CombinedError): string {
  return explain(error);
}

function dataOf<Data>({ data, error }: { data?: Data; error?: CombinedError }): Data {
  if (error || !data) throw new Error(explain(error ?? { code: "INTERNAL" }), { cause: error });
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

/** Throws a payload's `userErrors`, for where showing their messages is all there is to do. */
export function accepted<Payload extends { userErrors: Problem[] }>(payload: Payload): Payload {
  if (payload.userErrors.length) throw new Refused(payload.userErrors);
  return payload;
}
