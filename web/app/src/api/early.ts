// Lets a query leave before the view that shows it has loaded. The view asks as it always does, and gets that reply.

import { makeOperation, mapExchange, type Operation } from "urql";

/** By urql's key of the document and its variables. Each is given out once. */
const replies = new Map<number, Promise<Response>>();

function around(operation: Operation, wrap: (send: typeof fetch) => typeof fetch): Operation {
  const { kind, context } = operation;
  return kind === "query" ? makeOperation(kind, operation, { ...context, fetch: wrap(context.fetch ?? fetch) }) : operation;
}

export const keepRepliesExchange = mapExchange({
  onOperation: (operation) =>
    around(operation, (send) => async (url, init) => {
      // urql aborts a request once it has read the reply, which would spoil the copy.
      const reply = send(url, { ...init, signal: null });
      replies.set(operation.key, reply);
      return (await reply).clone();
    }),
});

export const takeRepliesExchange = mapExchange({
  onOperation: (operation) =>
    around(operation, (send) => (url, init) => {
      const reply = replies.get(operation.key);
      replies.delete(operation.key);
      return reply ?? send(url, init);
    }),
});
