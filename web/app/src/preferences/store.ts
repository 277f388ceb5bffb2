// The person's preferences as the gateway has them, with the changes that are still on their way to it.

import { useSyncExternalStore } from "react";
import { accepted, ask, mutate } from "../api/client";
import { graphql } from "../generated";
import type { PreferencesFragment } from "../generated/graphql";

graphql(`
  fragment Preferences on User {
    id
    roles
    languages
    mutedKinds
    appSettings
  }
`);

const OwnPreferences = graphql(`
  query OwnPreferences {
    me { ...Preferences }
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

const FIELDS = ["languages", "mutedKinds", "appSettings"] as const;
const listeners = new Set<() => void>();
let stored: Preferences | undefined;
let unsaved: Partial<Preferences>[] = [];
let current: Preferences | undefined;
/** One request at a time, so that the last answer is the newest. */
let queue: Promise<unknown> = Promise.resolve();

function update(): void {
  current =
    stored &&
    unsaved.reduce<Preferences>(
      (all, change) => ({ ...all, ...change, appSettings: { ...all.appSettings, ...change.appSettings } }),
      stored,
    );
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

function queued<Reply>(request: () => Promise<Reply>): Promise<Reply> {
  const reply = queue.then(request);
  queue = reply.catch(() => undefined);
  return reply;
}

function keep(user?: PreferencesFragment | null): void {
  if (user) stored = { languages: user.languages, mutedKinds: user.mutedKinds, appSettings: user.appSettings as object };
  update();
}

/** Takes what another query has seen. That may be older than this tab's last change, so a difference is checked. */
export function receive(user: PreferencesFragment): void {
  if (!stored) keep(user);
  else if (FIELDS.some((name) => JSON.stringify(user[name]) !== JSON.stringify(stored?.[name]))) {
    queued(() => ask(OwnPreferences, {})).then(
      ({ me }) => keep(me),
      () => keep(user),
    );
  }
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
  let user;
  try {
    user = accepted((await queued(() => mutate(ChangePreferences, { input: change }))).preferencesUpdate).user;
  } finally {
    unsaved = unsaved.filter((other) => other !== change);
    keep(user);
  }
}
