import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { expect } from "@playwright/test";

/** Delivers a mail as a mail server does, so that Dovecot runs the mailbox's rules. */
export async function deliverThroughRules(address: string, source: string): Promise<void> {
  const socket = connect(10024, "127.0.0.1");
  const lines = ["LHLO test", "MAIL FROM:<desk@elsewhere.example>", `RCPT TO:<${address}>`, "DATA", `${source}.`, "QUIT"];
  socket.write(lines.map((line) => `${line}\r\n`).join(""));
  expect(await text(socket)).toMatch(/^250 .* Saved/m);
}
