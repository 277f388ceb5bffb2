// The person's preferences as the gateway has them, with the changes that are still on their way to it.

import { useSyncExternalStore } from "react";
import { accepted, mutate } from "../api/client";
import { graphql } from "../generated";
import type { PreferencesFragment } from "../generated/graphql";

graphql(`
  fragment Preferences on User {
    id
    revision
    roles
    languages
    mutedKinds
    appSettings
  }
`);

const ChangePreferences = graphql(`
  mutation ChangePreferences($input: PreferencesInput!) {
    preferencesUpdate(input: $input) {
      user { ...Preferences }
      userErrors { ...Problem }
    }
  }
`);

export type Preferences = Pick<PreferencesFragment, "languages" | "mutedKinds"> & { appSettings: object };

const listeners = new Set<() => void>();
let stored: PreferencesFragment | undefined;
let unsaved: Partial<Preferences>[] = [];
let current: Preferences | undefined;
/** One change at a time, so that the last one made is the one that stays. */
let queue: Promise<unknown> = Promise.resolve();

function update(): void {
  current =
    stored &&
    unsaved.reduce<Preferences>(
      (all, change) => ({ ...all, ...change, appSettings: { ...all.appSettings, ...change.appSettings } }),
      { ...stored, appSettings: stored.appSettings as object },
    );
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

/** Takes what the gateway has answered, unless a newer answer came first. */
export function receive(user: PreferencesFragment): void {
  if (stored?.id === user.id && stored.revision > user.revision) return;
  stored = user;
  update();
}

/** Nothing until the person is known. */
export function preferences(): Preferences | undefined {
  return current;
}

export function useCurrentPreferences(): Preferences | undefined {
  return useSyncExternalStore(subscribe, preferences);
}

/** Shows at once. If the gateway refuses, it is put back and the promise rejects. */
export async function changePreferences(change: Partial<Preferences>): Promise<void> {
  unsaved = [...unsaved, change];
  update();
  const reply = queue.then(() => mutate(ChangePreferences, { input: change }));
  queue = reply.catch(() => undefined);
  try {
    const { user } = accepted((await reply).preferencesUpdate);
    if (user) receive(user);
  } finally {
    unsaved = unsaved.filter((other) => other !== change);
    update();
  }
}
