import type { Page } from "@playwright/test";

type Pane = HTMLElement & { CodeMirror: { getValue(): string; setValue(text: string): void } };

// CodeMirror draws only the lines in view, so ask it rather than the document.
export const result = (page: Page) => (): Promise<string> =>
  page.locator(".result-window .CodeMirror").evaluate((pane: Pane) => pane.CodeMirror.getValue());

export const tabs = (page: Page) => page.locator(".graphiql-tab-button");
export const run = (page: Page): Promise<void> => page.locator(".graphiql-execute-button").click();

export async function setQuery(page: Page, query: string): Promise<void> {
  await page
    .locator(".graphiql-query-editor .CodeMirror")
    .evaluate((pane: Pane, text) => pane.CodeMirror.setValue(text), query);
}

async function setTool(page: Page, name: string, value: object): Promise<void> {
  await page.getByRole("button", { name, exact: true }).click();
  await page
    .locator(".graphiql-editor-tool .CodeMirror:visible")
    .evaluate((pane: Pane, text) => pane.CodeMirror.setValue(text), JSON.stringify(value));
}

export const setHeaders = (page: Page, headers: Record<string, string>) => setTool(page, "Headers", headers);
export const setVariables = (page: Page, variables: object) => setTool(page, "Variables", variables);

/** All that the page has put in the browser's storage. */
export function stored(page: Page): Promise<string> {
  return page.evaluate(() => JSON.stringify([localStorage, sessionStorage]));
}
