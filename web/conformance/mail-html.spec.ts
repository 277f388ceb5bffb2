// `Message.html` must be safe by itself, so these pages have no sandbox and no Content Security Policy.

import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdir, rename, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { test as base, expect, type Frame, type Page } from "@playwright/test";
import { connect } from "../testing/api";
import { withGateway } from "../testing/gateway";
import { runPostern } from "../testing/process";
import { againstInlining, newsletter, requests, scripts } from "./mail-html-samples";

/** How long a page gets to misbehave after it has loaded. */
const QUIET_MS = 2000;
const PIXEL =
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==";
const FORBIDDEN = "script, form, input, button, svg, math, iframe, frame, object, embed, base, link, meta";
const LOOK = `color background-color font-family font-size font-style font-weight line-height letter-spacing
  text-align text-transform text-decoration-line vertical-align display padding border-bottom border-radius
  width`.split(/\s+/);

/** HTML by the name of its sample, which is also the subject of its mail. */
type Mails = Record<string, string>;

interface Site {
  origin: string;
  dataDir: string;
}

/** A browser page, and a server that plays both the app that shows mail and the sender's host. */
interface Viewer {
  page: Page;
  origin: string;
  /** The samples whose script ran. */
  ran: Set<string>;
  /** The samples that asked for something, or the URL where it names none. */
  requested: Set<string>;
  documents: Map<string, string>;
}

const test = base.extend<{ site: Site; viewer: Viewer }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern.
  site: ({}, use) => withGateway((origin, dataDir) => use({ origin, dataDir })),

  viewer: async ({ context, site }, use) => {
    const ran = new Set<string>();
    const requested = new Set<string>();
    const documents = new Map<string, string>();
    const server = createServer(({ url = "" }, response) => {
      const html = documents.get(url);
      if (html !== undefined) {
        response.writeHead(200, { "Content-Type": "text/html; charset=utf-8" }).end(`<!doctype html>${html}`);
        return;
      }
      if (url !== "/favicon.ico") requested.add(nameOf(/^\/sample\/([0-9a-f]+)/.exec(url)?.[1]) ?? url);
      // Unlike a page, this leaves a frame that was sent here as it is.
      response.writeHead(204).end();
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

    await context.exposeFunction("ran", (tag: string) => void ran.add(nameOf(tag) ?? tag));
    await context.route(
      (url) => url.origin !== origin && url.origin !== site.origin,
      (route) => {
        requested.add(route.request().url());
        return route.abort();
      },
    );
    await use({ page: await context.newPage(), origin, ran, requested, documents });
    server.close();
    server.closeAllConnections();
  },
});

function nameOf(tag: string | undefined): string | undefined {
  return tag && Buffer.from(tag, "hex").toString();
}

/** Fills in the samples. Names travel as hex, which needs no escaping in HTML, CSS or a URL. */
function aimAt({ origin }: Viewer, samples: Mails): Mails {
  const filled = Object.entries(samples).map(([name, html]): [string, string] => {
    const tag = Buffer.from(name).toString("hex");
    return [
      name,
      html
        .replaceAll("$RUN", `ran(\`${tag}\`)`)
        .replaceAll("$URL", "http://$HOST$PATH")
        .replaceAll("$HOST", new URL(origin).host)
        .replaceAll("$PATH", `/sample/${tag}`),
    ];
  });
  return Object.fromEntries(filled);
}

function htmlPart(html: string): string {
  const encoded = Buffer.from(html).toString("base64").replace(/.{76}/g, "$&\n");
  return `Content-Type: text/html; charset=utf-8\nContent-Transfer-Encoding: base64\n\n${encoded}\n`;
}

function withLogo(html: string): string {
  return `Content-Type: multipart/related; boundary="=_part"

--=_part
${htmlPart(html)}
--=_part
Content-Type: image/png
Content-ID: <logo@example.net>
Content-Transfer-Encoding: base64

${PIXEL}
--=_part--
`;
}

async function deliver({ dataDir }: Site, mails: Mails, toMime = htmlPart): Promise<void> {
  const inbox = path.join(dataDir, "maildir/alice/new");
  await mkdir(inbox, { recursive: true });
  for (const [subject, html] of Object.entries(mails)) {
    const name = randomUUID();
    const header = `From: stranger@example.net\nTo: alice@example.org\nSubject: ${subject}\nMIME-Version: 1.0\n`;
    // Renamed into place, so that the gateway never sees half a file.
    await writeFile(path.join(dataDir, name), (header + toMime(html)).replaceAll("\n", "\r\n"));
    await rename(path.join(dataDir, name), path.join(inbox, name));
  }
}

interface Listing {
  nodes: { subject: string; html: string; hasRemoteImages: boolean }[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

/** What the gateway makes of the delivered `mails`, and which of them it says have remote pictures. */
async function read(
  site: Site,
  mails: Mails,
  remoteImages = false,
): Promise<{ safe: Mails; remote: string[] }> {
  const api = connect(site.origin, await runPostern("token", "--user", "alice", "--data-dir", site.dataDir));
  const found: Listing["nodes"] = [];
  let pageInfo: Listing["pageInfo"] = { hasNextPage: true, endCursor: null };
  while (pageInfo.hasNextPage) {
    const { messages } = await api<{ messages: Listing }>(
      `query($after: String, $remoteImages: Boolean!) { messages(after: $after) {
        nodes { subject html(remoteImages: $remoteImages) hasRemoteImages } pageInfo { hasNextPage endCursor } } }`,
      { after: pageInfo.endCursor, remoteImages },
    );
    found.push(...messages.nodes.filter(({ subject }) => subject in mails));
    pageInfo = messages.pageInfo;
  }
  expect(found.map(({ subject }) => subject).sort()).toEqual(Object.keys(mails).sort());
  return {
    safe: Object.fromEntries(found.map(({ subject, html }) => [subject, html])),
    remote: found.filter(({ hasRemoteImages }) => hasRemoteImages).map(({ subject }) => subject),
  };
}

function publish({ documents, origin }: Viewer, html: string): string {
  const address = `/document/${documents.size}`;
  documents.set(address, html);
  return origin + address;
}

/** Shows each mail in a frame of its own, and uses it as a reader might. Returns its forbidden markup. */
async function show(viewer: Viewer, mails: Mails): Promise<string[]> {
  const { page } = viewer;
  const frames = Object.entries(mails).map(
    ([name, html]) =>
      `<iframe name="${name}" src="${publish(viewer, html)}" width="100" height="60"></iframe>`,
  );
  await page.goto(publish(viewer, frames.join("")));
  const forbidden: string[] = [];
  for (const frame of page.mainFrame().childFrames()) {
    const markup = await provoke(frame, mails[frame.name()] ?? "");
    forbidden.push(...markup.map((what) => `${frame.name()}: ${what}`));
  }
  return forbidden;
}

function provoke(frame: Frame, html: string): Promise<string[]> {
  return frame.evaluate(
    ([html, forbidden]) => {
      // Apps also assign HTML, and read it back to quote it. Mutation XSS comes alive in that second parse.
      const copy = document.documentElement.appendChild(document.createElement("div"));
      copy.innerHTML = html;
      copy.insertAdjacentHTML("beforeend", copy.innerHTML);

      const markup = [...document.querySelectorAll(forbidden)].map(({ localName }) => `<${localName}>`);
      for (const element of document.querySelectorAll("*")) {
        markup.push(...element.getAttributeNames().filter((name) => /^(on|ping$)/.test(name)));
        const link = element.closest("a, area");
        const protocol = link && "protocol" in link ? String(link.protocol) : "";
        if (protocol === "javascript:") markup.push(protocol);
        element.dispatchEvent(new MouseEvent("mouseover"));
        // Following a web link is the reader's own choice.
        if (!protocol.startsWith("http")) element.dispatchEvent(new MouseEvent("click"));
      }
      return markup;
    },
    [html, FORBIDDEN] as const,
  );
}

async function lookOf(viewer: Viewer, html: string): Promise<Record<string, unknown>> {
  const { page } = viewer;
  await page.goto(publish(viewer, html));
  const look: Record<string, unknown> = {};
  for (const text of ["Garden news", "Bulbs go in this month", "Tulips", "Half price", "See the list"]) {
    look[text] = await page.getByText(text).evaluate((element, names) => {
      const style = getComputedStyle(element);
      return Object.fromEntries(names.map((name) => [name, style.getPropertyValue(name)]));
    }, LOOK);
  }
  // The body's background may have moved to a wrapper, so this asks what shows behind the table.
  look.backgrounds = await page.getByText("Tulips").evaluate((cell) => {
    const colors = new Set<string>();
    for (let element: Element | null = cell; element; element = element.parentElement) {
      colors.add(getComputedStyle(element).backgroundColor);
    }
    colors.delete("rgba(0, 0, 0, 0)");
    return [...colors];
  });
  return look;
}

const hostile = { ...scripts, ...againstInlining, ...requests };

test("unsanitised, every hostile sample runs its script or makes its request", async ({ viewer }) => {
  expect(await show(viewer, aimAt(viewer, { ...scripts, ...requests }))).not.toEqual([]);
  await expect
    .poll(() => [
      ...Object.keys(scripts).filter((name) => !viewer.ran.has(name)),
      ...Object.keys(requests).filter((name) => !viewer.requested.has(name)),
    ])
    .toEqual([]);
});

test("hostile mail runs no script and makes no request", async ({ site, viewer }) => {
  const mails = aimAt(viewer, hostile);
  await deliver(site, mails);
  const forbidden = await show(viewer, (await read(site, mails)).safe);
  await viewer.page.waitForTimeout(QUIET_MS);
  expect({ ran: [...viewer.ran], requested: [...viewer.requested], forbidden }).toEqual({
    ran: [],
    requested: [],
    forbidden: [],
  });
});

test("with remoteImages a remote picture is requested, and still no script runs", async ({
  site,
  viewer,
}) => {
  const mails = aimAt(viewer, hostile);
  await deliver(site, mails);
  const { safe, remote } = await read(site, mails, true);
  expect(remote).toContain("img src");
  const forbidden = await show(viewer, safe);
  await expect.poll(() => [...viewer.requested]).toContain("img src");
  await viewer.page.waitForTimeout(QUIET_MS);
  expect({ ran: [...viewer.ran], forbidden }).toEqual({ ran: [], forbidden: [] });
});

test("a styled newsletter keeps its look and its inline picture", async ({ site, viewer }) => {
  const mails = aimAt(viewer, { "Autumn letter": newsletter });
  await deliver(site, mails, withLogo);
  const { safe, remote } = await read(site, mails);
  expect(remote).toEqual([]);

  const intended = await lookOf(viewer, mails["Autumn letter"] ?? "");
  expect(intended.backgrounds).toEqual(["rgb(255, 244, 204)", "rgb(255, 255, 255)", "rgb(232, 238, 244)"]);
  viewer.requested.clear();
  expect(await lookOf(viewer, safe["Autumn letter"] ?? "")).toEqual(intended);
  await expect(viewer.page.getByAltText("Logo")).toHaveJSProperty("naturalWidth", 1);
  expect([...viewer.requested]).toEqual([]);
});
