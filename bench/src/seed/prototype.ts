// One user's rows, made through the API so that they are whatever Postern writes today.

import type { Database } from "../postgres.js";
import type { Rig } from "../rig.js";
import { type Server, startPostern } from "../servers.js";
import { PROTOTYPE, userId, username } from "../users.js";
import { addDrafts } from "./drafts.js";
import { Writer } from "./text.js";

/** What each user has. */
export interface Shape {
  drafts: number;
  /** Already mailed. */
  notifications: number;
  /** Notifications that are due and not yet mailed. */
  queued: number;
}

const ERRORS = "userErrors { message }";
const ADD_IDENTITY = `mutation ($input: IdentityCreateInput!) {
  identityCreate(input: $input, skipCheck: true) { ${ERRORS} }
}`;
const CHANGE_PASSWORD = `mutation ($id: ID!, $smtp: MailServerInput!) {
  identityUpdate(id: $id, input: { smtp: $smtp }, skipCheck: true) { ${ERRORS} }
}`;
const NOTIFY = `mutation ($user: ID!, $data: JSON) {
  notificationEnqueue(input: { kind: TEST, userId: $user, data: $data }) { ${ERRORS} }
}`;
const MARK_READ = `mutation { notificationsMarkRead { ${ERRORS} } }`;
/** Welcome, and one for each added identity. */
const FIRST_NOTIFICATIONS = 3;
const UNREAD = 4;

const mailServer = (port: number, password: string): object => ({
  host: "localhost",
  port,
  password,
});

export async function makePrototype(rig: Rig, database: Database, shape: Shape): Promise<void> {
  await using server = await startPostern(rig, database, "Postern, seeding", {
    POSTERN_NOTIFICATIONS__SENDER: "false",
    POSTERN_MAIL__ALLOW_PRIVATE_HOSTS: "true",
  });
  const token = rig.issuer.token(PROTOTYPE);
  const notifier = rig.issuer.programToken("notifier", ["postern-notifier"]);
  const notify = (number: number): Promise<unknown> =>
    server.ask(notifier, NOTIFY, {
      user: userId(PROTOTYPE),
      data: {
        at: new Date().toISOString(),
        name: "Robin Lindqvist",
        message: new Writer(number).line(),
      },
    });

  const identities = await addIdentities(server, token);
  await addDrafts(server, token, shape.drafts, identities);
  for (let age = shape.notifications - FIRST_NOTIFICATIONS - 1; age >= 0; age--) {
    const smtp = mailServer(465, `password ${age}`);
    await (age % 2 === 0
      ? notify(age)
      : server.ask(token, CHANGE_PASSWORD, { id: identities.at(-1), smtp }));
    if (age === UNREAD) await server.ask(token, MARK_READ);
  }
  await database.rows("UPDATE deliveries SET status = 'SENT', attempts = 1, sent_at = now()");
  await database.rows("DELETE FROM jobs");

  for (let number = 0; number < shape.queued; number++) await notify(number);
  await server.stop();
  await database.rows("DELETE FROM jobs WHERE kind <> 'DELIVERY'");
}

/** Returns the ids of all three: the local identity comes with the first sign-in. */
async function addIdentities(server: Server, token: string): Promise<string[]> {
  for (const place of ["work", "club"]) {
    const input = {
      identifier: `${username(PROTOTYPE)}@${place}.example.com`,
      displayName: `Robin Lindqvist (${place})`,
      signature: "Kind regards,\nRobin Lindqvist",
      protocol: "IMAP",
      imap: mailServer(993, "password"),
      smtp: mailServer(465, "password"),
    };
    await server.ask(token, ADD_IDENTITY, { input });
  }
  const { me } = await server.ask<{ me: { identities: { id: string }[] } }>(
    token,
    "{ me { identities { id } } }",
  );
  return me.identities.map((identity) => identity.id);
}
