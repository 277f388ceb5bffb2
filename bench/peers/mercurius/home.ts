// The home query: four statements, all sent at once.

import type { MercuriusContext } from "mercurius";

import type { Identity, User } from "./caller.js";
import { prepared } from "./database.js";

interface Draft {
  identityId: string;
  identity?: Identity;
  participants: { type: string; address: string; label: string | null }[];
}

interface Notification {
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
  `SELECT id, identity_id AS "identityId", subject, status, revision, participants,
     created_at AS "createdAt", updated_at AS "updatedAt"
   FROM drafts WHERE user_id = $1 AND deleted_at IS NULL AND status <> 'SENT'
   ORDER BY change_seq DESC LIMIT $2`,
);
const readNotifications = prepared<Notification>(
  "notifications",
  `SELECT id, kind, languages, created_at AS "createdAt", read_at AS "readAt"
   FROM notifications WHERE user_id = $1 AND inbox_seq IS NOT NULL ORDER BY inbox_seq DESC LIMIT $2`,
);

export const homeResolvers = {
  Query: {
    me: (_: unknown, _args: unknown, { caller }: MercuriusContext): Promise<User> => caller.user(),

    // Joined here, so that the compiled query meets no promise for each draft.
    async drafts(
      _: unknown,
      { first }: Page,
      { caller }: MercuriusContext,
    ): Promise<{ nodes: Draft[] }> {
      const page = readDrafts([caller.id, Math.min(first, MAX_PAGE)]);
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
      return { nodes };
    },

    async notifications(
      _: unknown,
      { first }: Page,
      { caller }: MercuriusContext,
    ): Promise<{ nodes: Notification[] }> {
      const [nodes] = await Promise.all([
        readNotifications([caller.id, Math.min(first, MAX_PAGE)]),
        caller.user(),
      ]);
      return { nodes };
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
