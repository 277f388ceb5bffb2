// The home query: four statements, all sent at once.

import type { MercuriusContext } from "mercurius";

import type { Identity, User } from "./caller.js";
import { prepared } from "./database.js";

interface Row {
  position: string;
}

interface Connection<Node> {
  edges: { cursor: string; node: Node }[];
  pageInfo: { hasNextPage: boolean; endCursor: string | undefined };
}

interface Draft extends Row {
  identityId: string;
  identity?: Identity;
  participants: { type: string; address: string; label: string | null }[];
}

interface Notification extends Row {
  kind: string;
  languages: string[];
}

interface Page {
  first: number;
}

const MAX_PAGE = 100;
const SITE = "example.org";
/** Postern's titles for the kinds and the language that are seeded. */
const TITLES: Record<string, Record<string, string> | undefined> = {
  en: {
    WELCOME: `Welcome to ${SITE}`,
    IDENTITY_ADDED: "A mail account was added",
    IDENTITY_CREDENTIALS_CHANGED: "Access to a mail account was changed",
    TEST: `Test message from ${SITE}`,
  },
};

const readDrafts = prepared<Draft>(
  "drafts",
  `SELECT id, identity_id AS "identityId", subject, status, revision, participants, change_seq AS position,
     created_at AS "createdAt", updated_at AS "updatedAt"
   FROM drafts WHERE user_id = $1 AND deleted_at IS NULL AND status <> 'SENT'
   ORDER BY change_seq DESC LIMIT $2`,
);
const readNotifications = prepared<Notification>(
  "notifications",
  `SELECT id, kind, languages, inbox_seq AS position, created_at AS "createdAt", read_at AS "readAt"
   FROM notifications WHERE user_id = $1 AND inbox_seq IS NOT NULL ORDER BY inbox_seq DESC LIMIT $2`,
);

/** `rows` has one more than the page, if there is a next one. */
function connection<Node extends Row>(list: string, rows: Node[], first: number): Connection<Node> {
  const edges = rows.slice(0, Math.min(first, MAX_PAGE)).map((node) => ({
    cursor: Buffer.from(`${list}:${node.position}`).toString("base64url"),
    node,
  }));
  const pageInfo = { hasNextPage: rows.length > edges.length, endCursor: edges.at(-1)?.cursor };
  return { edges, pageInfo };
}

export const homeResolvers = {
  Query: {
    me: (_: unknown, _args: unknown, { caller }: MercuriusContext): Promise<User> => caller.user(),

    // Joined here, so that the compiled query meets no promise for each draft.
    async drafts(
      _: unknown,
      { first }: Page,
      { caller }: MercuriusContext,
    ): Promise<Connection<Draft>> {
      const page = readDrafts([caller.id, Math.min(first, MAX_PAGE) + 1]);
      const [nodes, identities] = await Promise.all([page, caller.identities(), caller.user()]);
      for (const draft of nodes) {
        const identity = identities.find((one) => one.id === draft.identityId);
        if (!identity) continue;
        draft.identity = identity;
        draft.participants.push({
          type: "FROM",
          address: identity.identifier,
          label: identity.displayName,
        });
      }
      return connection("drafts", nodes, first);
    },

    async notifications(
      _: unknown,
      { first }: Page,
      { caller }: MercuriusContext,
    ): Promise<Connection<Notification>> {
      const [nodes] = await Promise.all([
        readNotifications([caller.id, Math.min(first, MAX_PAGE) + 1]),
        caller.user(),
      ]);
      return connection("notifications", nodes, first);
    },
  },
  User: {
    identities: async (
      _: unknown,
      _args: unknown,
      { caller }: MercuriusContext,
    ): Promise<Identity[]> =>
      (await caller.identities()).filter((identity) => identity.status !== "DELETED"),
  },
  Notification: {
    title: ({ kind, languages }: Notification): string | undefined =>
      TITLES[languages.find((language) => language in TITLES) ?? "en"]?.[kind],
  },
};
