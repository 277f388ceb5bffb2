// Types for the GraphiQL page's script, which lies outside this folder and cannot import from it.

import type { GraphiQLProps } from "graphiql";

declare global {
  /** What the files in editor.json put on `window`. */
  interface EditorGlobals {
    React: typeof import("react");
    ReactDOM: typeof import("react-dom/client");
    GraphiQL: import("react").FC<Omit<GraphiQLProps, "fetcher"> & { fetcher: EditorFetcher }> &
      Pick<typeof import("graphiql").GraphiQL, "Logo" | "Footer"> & {
        GraphQL: typeof import("graphql");
        React: typeof import("@graphiql/react");
      };
  }

  /** GraphiQL's own type also asks for a form of `subscribe` that it never calls. */
  type EditorFetcher = (
    ...request: Parameters<GraphiQLProps["fetcher"]>
  ) => Promise<Result> | { subscribe(observer: Observer): { unsubscribe(): void } };
}

type Result = import("../src/api/http/graphiql/assets/connection.js").Result;
type Observer = import("../src/api/http/graphiql/assets/connection.js").Observer;
