import { defineConfig } from "@playwright/test";

export default defineConfig({
  testDir: "tests",
  workers: 1,
  reporter: "line",
  forbidOnly: true,
  // The gateway under test is a debug build, often beside a running compiler.
  timeout: 90_000,
  expect: { timeout: 20_000 },
  use: { viewport: { width: 1440, height: 900 }, actionTimeout: 45_000 },
});
