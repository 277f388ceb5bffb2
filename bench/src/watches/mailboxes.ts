import type { Issuer } from "../issuer.js";
import type { Server } from "../servers.js";

/** The most webhooks that a service account may have. */
const EACH_PROGRAM = 20;
const AT_ONCE = 4;
const SAVE = `mutation ($address: String!, $clientId: String!) {
  saved: sharedMailboxSave(input: { address: $address, grants: [{ clientId: $clientId, rights: [READ] }] }) {
    sharedMailbox { id }
    userErrors { message }
  }
}`;
const REGISTER = `mutation ($id: ID!, $url: String!) {
  webhookCreate(identityId: $id, url: $url, events: [MESSAGE_ARRIVED]) { userErrors { message } }
}`;

export interface Mailbox {
  id: string;
  address: string;
}

/** Makes a shared mailbox of each address, with a webhook to `url`. */
export async function share(
  node: Server,
  issuer: Issuer,
  addresses: string[],
  url: string,
): Promise<Mailbox[]> {
  const programOf = (index: number): string => `program-${Math.floor(index / EACH_PROGRAM)}`;
  const mailboxes: Mailbox[] = [];
  await forEach(addresses, async (address, index) => {
    const { saved } = await node.ask<{ saved: { sharedMailbox: { id: string } } }>(
      issuer.token(0, "postern-admin"),
      SAVE,
      { address, clientId: programOf(index) },
    );
    mailboxes[index] = { id: saved.sharedMailbox.id, address };
  });
  await forEach(mailboxes, ({ id }, index) =>
    node.ask(issuer.programToken(programOf(index)), REGISTER, { id, url }),
  );
  return mailboxes;
}

export async function forEach<T>(
  items: T[],
  work: (item: T, index: number) => Promise<unknown>,
): Promise<void> {
  const left = items.entries();
  async function take(): Promise<void> {
    for (const [index, item] of left) await work(item, index);
  }
  await Promise.all(Array.from({ length: AT_ONCE }, take));
}
