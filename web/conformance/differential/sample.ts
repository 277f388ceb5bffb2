import { expect } from "@playwright/test";
import { connect } from "../../testing/api";
import { runPostern } from "../../testing/process";

/** The signed-in user, and the ids that make a document find something. */
export interface Sample {
  token: string;
  userId: string;
  identityId: string;
  draftId: string;
  notificationId: string;
  /** A little behind, so that a subscription from here gets an event at once. */
  changeCursor: string;
}

export async function prepareSample(origin: string, dataDir: string): Promise<Sample> {
  const token = await runPostern("token", "--user", "alice", "--data-dir", dataDir);
  const api = connect(origin, token);
  const { me, notifications } = await api<{
    me: { id: string; roles: string[]; changeCursor: string; defaultIdentity: { id: string } };
    notifications: { nodes: [{ id: string }] };
  }>("{ me { id roles changeCursor defaultIdentity { id } } notifications { nodes { id } } }");
  expect(me.roles, "with a role, notificationEnqueue would queue mail").toEqual([]);

  const ids = { draftId: "d1ffe4e0-0000-4000-8000-000000000001", identityId: me.defaultIdentity.id };
  await api(
    `mutation ($draftId: ID!, $identityId: ID!) {
      draftCreate(input: { id: $draftId, identityId: $identityId, participants: [{ type: TO, address: "unfinished" }] }) {
        userErrors { message }
      }
      draftUpdate(id: $draftId, baseRevision: 1, input: { subject: "Lunch" }) { userErrors { message } }
    }`,
    ids,
  );
  return { token, userId: me.id, notificationId: notifications.nodes[0].id, changeCursor: me.changeCursor, ...ids };
}
