import { connect, type Socket } from "node:net";
import { text } from "node:stream/consumers";

/** Each mail ends with a line break. Dovecot has run the recipient's Sieve script by the time that it answers. */
export async function deliverOver(socket: Socket, from: string, to: string, mails: string[]): Promise<void> {
  const one = (mail: string): string => `MAIL FROM:<${from}>\r\nRCPT TO:<${to}>\r\nDATA\r\n${mail.replace(/(^|\n)\./g, "$1..")}.\r\n`;
  socket.write(`LHLO localhost\r\n${mails.map(one).join("")}QUIT\r\n`);
  const answers = await text(socket);
  if (answers.match(/^250 .* Saved/gm)?.length !== mails.length) throw new Error(`Dovecot did not deliver the mail:\n${answers}`);
}

/** Hands mail to the services' Dovecot as a mail server would. */
export function deliverByLmtp(from: string, to: string, source: string): Promise<void> {
  return deliverOver(connect(10024, "127.0.0.1"), from, to, [source]);
}
