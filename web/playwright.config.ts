import { defineConfig } from "@playwright/test";
import { systemChromium } from "./testing/chromium";

/** These run Vite, which serves a project once at a time, or build the package that it reads. */
const APP = ["app/tests/*.spec.ts", "client/tests/*.spec.ts"];

export default defineConfig({
  // Much of a test's time is spent waiting, so the two halves run side by side.
  workers: 2,
  projects: [
    { name: "app", workers: 1, testMatch: APP },
    { name: "gateway", workers: 1, testIgnore: APP },
  ],
  reporter: "line",
  forbidOnly: true,
  // The gateway under test is a debug build, often beside a running compiler.
  timeout: 90_000,
  expect: { timeout: 20_000 },
  use: { launchOptions: systemChromium(), viewport: { width: 1440, height: 900 }, actionTimeout: 45_000 },
});
