import { connect } from "node:net";
import { text } from "node:stream/consumers";

/** Hands mail to the real Dovecot as a mail server would, so that the recipient's Sieve script runs. */
export async function deliverByLmtp(from: string, to: string, source: string): Promise<void> {
  const socket = connect(10024, "127.0.0.1");
  const data = `${source.replace(/^\./gm, "..")}.`;
  socket.write(["LHLO localhost", `MAIL FROM:<${from}>`, `RCPT TO:<${to}>`, "DATA", data, "QUIT", ""].join("\r\n"));
  const answers = await text(socket);
  if (!/^250 .* Saved/m.test(answers)) throw new Error(`Dovecot did not deliver the mail:\n${answers}`);
}
