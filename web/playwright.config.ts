import { defineConfig } from "@playwright/test";
import { systemChromium } from "./testing/chromium";

export default defineConfig({
  globalSetup: "./app/tests/builds.ts",
  // More than two cores have, since many tests wait.
  workers: 4,
  // The long files start first. The app's tests are handed out one by one, so that all workers end together.
  projects: [
    // One worker, so that its files share one site.
    { name: "store", testDir: "conformance/store", workers: 1 },
    { name: "conformance", testDir: "conformance", testIgnore: "**/conformance/store/**" },
    { name: "client", testDir: "client/tests" },
    { name: "app", testDir: "app/tests", fullyParallel: true },
  ],
  reporter: "line",
  forbidOnly: true,
  // The gateway under test is a debug build, often beside a running compiler.
  timeout: 180_000,
  expect: { timeout: 30_000 },
  use: { launchOptions: systemChromium(), viewport: { width: 1440, height: 900 }, actionTimeout: 60_000 },
});
