import { test as base, expect } from "@playwright/test";
import { withGateway } from "../../testing/gateway";
import { cdnUrl, editorFiles, installed } from "./editor-files";

export const test = base.extend<{ gateway: string }>({
  // One for each test, since the examples change the sample data.
  // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern.
  gateway: ({}, use) => withGateway(use),
  baseURL: ({ gateway }, use) => use(gateway),

  page: async ({ page, gateway }, use) => {
    // Nothing leaves the machine: node_modules plays the CDN, and the rest is refused.
    await page.route(
      (url) => url.origin !== gateway,
      (route) => {
        const file = editorFiles.find((candidate) => cdnUrl(candidate) === route.request().url());
        if (!file) return route.abort();
        const headers = { "Access-Control-Allow-Origin": "*" };
        return route.fulfill({ path: installed(file.package, file.path), headers });
      },
    );

    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => {
      if (message.text().includes("Content Security Policy")) faults.push(message.text());
    });
    await use(page);
    expect(faults, "uncaught errors and violations of the page's policy").toEqual([]);
  },
});
