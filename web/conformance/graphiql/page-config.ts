import type { Page } from "@playwright/test";

interface PageConfig {
  token: string | null;
  user: string | null;
  examples: { name: string; query: string }[];
  files: { url: string; integrity: string }[];
}

export async function readConfig(page: Page): Promise<PageConfig> {
  return JSON.parse((await page.locator("#config").textContent()) ?? "") as PageConfig;
}

/** Shows the page as `serve` would configure it, which would otherwise take a Keycloak. */
export async function overrideConfig(page: Page, changes: Partial<PageConfig>): Promise<void> {
  await page.route("/graphiql", async (route) => {
    const response = await route.fetch();
    const body = (await response.text()).replace(/(?<=id="config">).*?(?=<\/script>)/s, (json) =>
      JSON.stringify({ ...(JSON.parse(json) as PageConfig), ...changes }).replaceAll("<", "\\u003c"),
    );
    await route.fulfill({ response, body });
  });
}
