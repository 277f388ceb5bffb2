// What the app asks of the gateway.

import type { Page, Request } from "@playwright/test";
import { connect, type Api } from "../../testing/api";
import type { Site } from "./fixtures";

/** As the user of `postern dev`. */
export async function apiOf({ api }: Site): Promise<Api> {
  return connect(api, ((await (await fetch(`${api}/dev/token`)).json()) as { token: string }).token);
}

export async function setUndoSeconds(devSite: Site, undoSeconds: number): Promise<void> {
  const api = await apiOf(devSite);
  await api(
    "mutation ($appSettings: JSON) { preferencesUpdate(input: { appSettings: $appSettings }) { userErrors { code } } }",
    {
      appSettings: { undoSeconds },
    },
  );
}

export interface Operation {
  operationName?: string;
  variables?: Record<string, unknown>;
  query?: string;
}

export function operationOf(request: Request): Operation {
  return (request.url().endsWith("/graphql") ? (request.postDataJSON() as Operation | null) : null) ?? {};
}

/** Each of the app's operations, from now on. */
export function watchAll(page: Page, onOperation: (name: string, variables: unknown) => unknown): void {
  page.on("request", (request) => {
    const { operationName, variables, query } = operationOf(request);
    // One with the text only repeats a request whose hash the gateway did not know.
    if (operationName && !query) onOperation(operationName, variables);
  });
}

/** The variables of each request for this operation, from now on. */
export function watch(page: Page, operation: string): unknown[] {
  const sent: unknown[] = [];
  watchAll(page, (name, variables) => name === operation && sent.push(variables));
  return sent;
}

/** Holds up an operation's requests until the returned function is called. With "lost", the first of them fails. */
export async function hold(page: Page, operation: string): Promise<(fate?: "lost") => void> {
  let release: (fate?: "lost") => void = () => undefined;
  const released = new Promise<"lost" | undefined>((resolve) => (release = resolve));
  let count = 0;
  await page.route("**/graphql", async (route) => {
    if (operationOf(route.request()).operationName !== operation) return route.fallback();
    const isFirst = ++count === 1;
    return (await released) === "lost" && isFirst ? route.abort() : route.fallback();
  });
  return release;
}

/** Answers an operation in the gateway's place. */
export async function answer(page: Page, operation: string, data: () => unknown): Promise<void> {
  await page.route("**/graphql", (route) =>
    operationOf(route.request()).operationName === operation
      ? route.fulfill({ json: { data: data() } })
      : route.fallback(),
  );
}
