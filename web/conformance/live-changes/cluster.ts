import { randomBytes } from "node:crypto";
import { test as base } from "@playwright/test";
import { issuer } from "../../testing/keycloak";
import { startPostern, type Postern } from "../../testing/process";
import { withDatabase } from "../postgres";

export interface Cluster {
  /** Starts a node on a free port, or in the place of one that has stopped. */
  start(replaced?: Postern): Promise<Postern>;
}

export const test = base.extend<{ cluster: Cluster }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern.
  cluster: ({}, use) => withCluster(use),
});

/** Lets `use` run `postern serve` nodes that share a fresh database and trust the real Keycloak. */
function withCluster(use: (cluster: Cluster) => Promise<void>): Promise<void> {
  return withDatabase(async (url) => {
    const settings = {
      POSTERN_DATABASE__URL: url,
      POSTERN_SECRET_KEYS: randomBytes(32).toString("base64"),
      POSTERN_KEYCLOAK__ISSUER: issuer,
      POSTERN_KEYCLOAK__AUDIENCE: "postern",
      POSTERN_MAIL__DOMAIN: "example.org",
    };
    const nodes: Postern[] = [];
    async function start(replaced?: Postern) {
      const listen = replaced ? new URL(replaced.origin).host : "127.0.0.1:0";
      const node = await startPostern(["serve"], { ...settings, POSTERN_LISTEN: listen });
      nodes.push(node);
      return node;
    }
    try {
      await use({ start });
    } finally {
      await Promise.all(nodes.map((node) => node.stop()));
    }
  });
}
