import type { Server } from "../servers.js";
import { Writer } from "./text.js";

export interface Words {
  subject: string;
  body: string;
  participants: { type: string; address: string; label: string }[];
}

const LONG_BODY_BYTES = 5000;
const ADD = `mutation ($input: DraftCreateInput!) { draftCreate(input: $input) { userErrors { message } } }`;

/** Without `identities`, they are all the user's default one's. */
export async function addDrafts(
  server: Server,
  token: string,
  count: number,
  identities?: string[],
): Promise<void> {
  const { me } = await server.ask<{ me: { defaultIdentity: { id: string } } }>(
    token,
    "{ me { defaultIdentity { id } } }",
  );
  // Counted down, so that the newest drafts, which the home query shows, are the same at any scale.
  for (let age = count - 1; age >= 0; age--) {
    const identityId = identities?.[age % identities.length] ?? me.defaultIdentity.id;
    await server.ask(token, ADD, { input: { identityId, ...words(age) } });
  }
}

/** Every tenth is long, the newest among them: that is the one that is autosaved. */
export function words(age: number): Words {
  const writer = new Writer(age);
  return {
    subject: writer.subject(),
    body: `${writer.body(age % 10 === 0 ? LONG_BODY_BYTES : 300 + writer.below(900))}\nOur reference is ${reference(age)}`,
    participants: ["TO", "CC", "CC"]
      .slice(0, 2 + (age % 2))
      .map((type) => ({ type, ...writer.person() })),
  };
}

/** What only that draft says. */
export function reference(age: number): string {
  return `KX-${100_000 + ((age * 7919) % 900_000)}`;
}
