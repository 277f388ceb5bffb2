// Every operation goes out under the hash that codegen gave it. A gateway that trusts the manifest
// knows them all. Any other asks for the text once, and remembers it.

import type { DocumentNode } from "graphql";
import { makeOperation, mapExchange, type Exchange } from "urql";
import manifest from "../generated/persisted-documents.json";

interface Persisted {
  query: string;
  extensions: { persistedQuery: { version: 1; sha256Hash: string } };
}

/** The text is the manifest's, since a document that is printed anew would have another hash. */
function persisted(document: DocumentNode): Persisted {
  const id = (document as { __meta__?: { hash: string } }).__meta__?.hash ?? "";
  const query = (manifest as Partial<Record<string, string>>)[id];
  if (!query) throw new Error("An operation is missing from the manifest. Run `npm run codegen`.");
  return { query, extensions: { persistedQuery: { version: 1, sha256Hash: id.replace("sha256:", "") } } };
}

async function asksForText(response: Response): Promise<boolean> {
  const reply = (await response
    .clone()
    .json()
    .catch(() => ({}))) as { errors?: { message: string }[] };
  return reply.errors?.[0]?.message === "PersistedQueryNotFound";
}

/** urql leaves the text out of a request that has this extension. */
export function persistedExchange(send: typeof fetch): Exchange {
  return mapExchange({
    onOperation(operation) {
      if (operation.kind === "teardown") return operation;
      const { query, extensions } = persisted(operation.query);
      const sendTextIfAsked: typeof fetch = async (url, init) => {
        // With urql's own Accept, being asked for the text is a 400, which the browser logs as an error.
        const headers = new Headers(init?.headers);
        headers.set("Accept", "application/json");
        const response = await send(url, { ...init, headers });
        if (!(await asksForText(response))) return response;
        const body = JSON.stringify({ ...(JSON.parse(init?.body as string) as object), query });
        return send(url, { ...init, body });
      };
      return makeOperation(
        operation.kind,
        { ...operation, extensions },
        { ...operation.context, fetch: sendTextIfAsked },
      );
    },
  });
}
