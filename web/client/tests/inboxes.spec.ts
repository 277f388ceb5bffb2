import { mkdtemp, rename, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { expect, test } from "@playwright/test";
import { createClient, type InboxChange } from "postern-client";
import { WebSocket } from "ws";
import { cableTo } from "../../testing/cable";
import { startPostern } from "../../testing/process";

// Node 20 has none of its own.
Object.assign(globalThis, { WebSocket: "WebSocket" in globalThis ? globalThis.WebSocket : WebSocket });

test("each new mail is reported once, through a burst, a lost connection and restarts", async () => {
  const dataDir = await mkdtemp(path.join(tmpdir(), "postern-inboxes-"));
  const start = (port: string) => startPostern(["dev", "--port", port, "--data-dir", dataDir], {});
  let gateway = await start("0");
  const { port } = new URL(gateway.origin);
  const cable = await cableTo(Number(port));
  // Each connection has a token of its own, as after a renewal.
  const token = async () => ((await (await fetch(`${gateway.origin}/dev/token`)).json()) as { token: string }).token;
  const client = createClient({ url: `http://127.0.0.1:${cable.port}`, token });

  const delivered: string[] = [];
  async function deliver(count: number) {
    for (let n = 0; n < count; n++) {
      const name = `note-${delivered.length}`;
      delivered.push(name);
      await writeFile(path.join(dataDir, name), `Subject: ${name}\r\n\r\nHello\r\n`);
      await rename(path.join(dataDir, name), path.join(dataDir, "maildir/alice/new", name));
    }
  }
  const events: InboxChange[] = [];
  const follow = () => client.followInboxes({ after: events.at(-1)?.cursor, onEvent: (event) => events.push(event) });
  const heard = () => events.flatMap(({ arrived }) => arrived.map(({ subject }) => subject));
  const expectEachOnce = () =>
    expect
      .poll(() =>
        heard()
          .filter((subject) => subject.startsWith("note-"))
          .sort(),
      )
      .toEqual(delivered.toSorted());

  let stop = follow();
  try {
    await expect.poll(() => new Set(events.map(({ mailbox }) => mailbox.id)).size).toBe(2);
    await deliver(100);
    await expectEachOnce();

    cable.cut();
    await deliver(30);
    cable.mend();
    await expectEachOnce();

    await gateway.stop();
    await deliver(3);
    gateway = await start(port);
    await expectEachOnce();

    stop();
    await deliver(3);
    stop = follow();
    await expectEachOnce();
    expect(events.filter(({ reset }) => reset)).toEqual([]);

    // The gateway numbers a Maildir anew once its index is lost.
    await gateway.stop();
    await rm(path.join(dataDir, "maildir/alice/postern-index.json"));
    gateway = await start(port);
    await expect.poll(() => events.some(({ reset }) => reset)).toBe(true);
    await deliver(1);
    await expectEachOnce();
  } finally {
    stop();
    cable.close();
    await gateway.stop();
    await rm(dataDir, { recursive: true, force: true });
  }
});
