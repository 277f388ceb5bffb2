import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import path from "node:path";
import { launch, type Page } from "puppeteer-core";

function find(names: string[], debianPackage: string): string {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const found = names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(existsSync);
  if (!found) throw new Error(`No ${names.join(" or ")} on PATH. On Debian: apt-get install ${debianPackage}`);
  return found;
}

/**
 * Runs the system's Firefox for as long as `use` takes. Playwright can drive only a build of its own, so Puppeteer
 * does. It gets a virtual screen, since the clipboard of a headless Firefox holds no pictures.
 */
export async function withFirefox(use: (page: Page) => Promise<void>): Promise<void> {
  const executablePath = find(["firefox-esr", "firefox"], "firefox-esr");
  const screen = spawn(
    find(["Xvfb"], "xvfb"),
    ["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1600x1100x24"],
    {
      stdio: ["ignore", "pipe", "ignore"],
    },
  );
  const ended = once(screen, "close");
  try {
    const [display] = (await Promise.race([
      once(screen.stdout, "data"),
      ended.then(() => Promise.reject(new Error("Xvfb ended before it had a screen."))),
    ])) as [Buffer];
    const browser = await launch({
      browser: "firefox",
      executablePath,
      headless: false,
      env: { ...process.env, DISPLAY: `:${display.toString().trim()}`, MOZ_ENABLE_WAYLAND: "0" },
      defaultViewport: { width: 1440, height: 900 },
      timeout: 120_000,
      // A page may then put a picture on the clipboard without a click.
      extraPrefsFirefox: { "dom.events.testing.asyncClipboard": true, "intl.accept_languages": "en-US" },
    });
    await browser
      .newPage()
      .then(use)
      .finally(() => browser.close());
  } finally {
    screen.kill();
    await ended;
  }
}
