import { format } from "node:util";
import { test as base, expect } from "@playwright/test";
import { connect, type Api } from "../../testing/api";
import { withGateway } from "../../testing/gateway";
import { runPostern } from "../../testing/process";

export interface Draft {
  id: string;
  revision: number;
  subject: string;
}

export interface Alice {
  url: string;
  headers: { authorization: string };
  /** Her other window: what goes through it is news to the client under test. */
  elsewhere: Api;
  identityId: string;
  /** Five, in the server's order, so that pages of two end in a short one. */
  drafts: [Draft, Draft, Draft, Draft, Draft];
  /** Where the change feed stood once those existed. */
  changeCursor: string;
}

interface Fixtures {
  settings: Record<string, string>;
  postern: { origin: string; tokenFor: (user: string) => Promise<string> };
  alice: Alice;
  /** What libraries wrote with `console.warn` and `console.error`. A test must take out those it expects. */
  warnings: string[];
}

export const test = base.extend<Fixtures>({
  settings: [{}, { option: true }],

  postern: ({ settings }, use) =>
    withGateway(
      (origin, dataDir) =>
        use({ origin, tokenFor: (user) => runPostern("token", "--user", user, "--data-dir", dataDir) }),
      settings,
    ),

  alice: async ({ postern }, use) => {
    const token = await postern.tokenFor("alice");
    const elsewhere = connect(postern.origin, token);
    const sample = await elsewhere<{ me: { defaultIdentity: { id: string } } }>("{ me { defaultIdentity { id } } }");
    const identityId = sample.me.defaultIdentity.id;
    for (const subject of ["Fourth", "Fifth"]) {
      await elsewhere("mutation ($input: DraftCreateInput!) { draftCreate(input: $input) { userErrors { message } } }", {
        input: { identityId, subject },
      });
    }
    // Mailing the sample's notifications changes them, which the feed would tell too.
    const mailing = "{ notifications { nodes { deliveries { status } } } }";
    await expect.poll(async () => JSON.stringify(await elsewhere(mailing))).not.toContain("PENDING");
    const { me, drafts } = await elsewhere<{ me: { changeCursor: string }; drafts: { nodes: Alice["drafts"] } }>(
      "{ me { changeCursor } drafts { nodes { id revision subject } } }",
    );
    expect(drafts.nodes).toHaveLength(5);
    await use({
      url: `${postern.origin}/graphql`,
      headers: { authorization: `Bearer ${token}` },
      elsewhere,
      identityId,
      drafts: drafts.nodes,
      changeCursor: me.changeCursor,
    });
  },

  warnings: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern.
    async ({}, use) => {
      const warnings: string[] = [];
      const { warn, error } = console;
      console.warn = console.error = (...parts: unknown[]) => void warnings.push(format(...parts));
      await use(warnings);
      Object.assign(console, { warn, error });
      expect(warnings, "the client's warnings").toEqual([]);
    },
    { auto: true },
  ],
});

export const subjects = (drafts: readonly { subject: string }[]) => drafts.map(({ subject }) => subject);

export async function renameElsewhere(alice: Alice, { id, revision }: Draft, subject: string): Promise<void> {
  await alice.elsewhere(
    `mutation ($id: ID!, $revision: Int!, $subject: String!) {
      draftUpdate(id: $id, baseRevision: $revision, input: { subject: $subject }) { userErrors { message } }
    }`,
    { id, revision, subject },
  );
}

export async function deleteElsewhere(alice: Alice, { id }: Draft): Promise<void> {
  await alice.elsewhere("mutation ($id: ID!) { draftDelete(id: $id) { userErrors { message } } }", { id });
}
