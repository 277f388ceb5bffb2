// What the person has done to messages, laid over what the gateway has said about them. So an action shows before it
// is answered, needs nothing loaded again, and is not undone on the screen by an answer that was already on its way.

import { Store } from "../api/store";
import type { TargetFragment } from "../generated/graphql";
import { isSameKeyword } from "./keywords";

export interface LabelChange {
  keyword: string;
  isSet: boolean;
}

export interface Effect {
  label?: LabelChange;
  seen?: boolean;
  flagged?: boolean;
  /** `returning` is on its way back from a move, and will have another id. */
  presence?: "gone" | "returning";
}

/** A message as it was at the moment `askedAt`, or later. */
export type Known<Message extends TargetFragment = TargetFragment> = Message &
  Omit<Effect, "label"> & { askedAt: number };

interface Change {
  effect: Effect;
  /** Infinite until the gateway has answered. */
  doneAt: number;
}

let lastMoment = 0;

/** Puts requests and changes into one order. */
export function moment(): number {
  return ++lastMoment;
}

/** By message id, oldest first. */
export type OwnChanges = ReadonlyMap<string, Change[]>;

export const ownChanges = new Store<OwnChanges>(new Map());

function withEffect<Message extends Known>(message: Message, { label, ...rest }: Effect): Message {
  if (!label) return { ...message, ...rest };
  const others = message.keywords.filter((keyword) => !isSameKeyword(keyword, label.keyword));
  return { ...message, ...rest, keywords: label.isSet ? [...others, label.keyword] : others };
}

/** The same object, if no change applies. */
export function withChanges<Message extends Known>(message: Message, changes: OwnChanges): Message {
  return (changes.get(message.id) ?? []).reduce(
    (changed, { effect, doneAt }) => (doneAt > message.askedAt ? withEffect(changed, effect) : changed),
    message,
  );
}

/** Shows the effect. The returned function takes the ids for which it came true, and puts the others back. */
export function showChange(ids: string[], effect: Effect): (doneIds: string[]) => void {
  const change: Change = { effect, doneAt: Infinity };
  function update(some: string[], edit: (changes: Change[]) => Change[]): void {
    const all = new Map(ownChanges.get());
    for (const id of some) all.set(id, edit(all.get(id) ?? []));
    ownChanges.set(all);
  }
  update(ids, (changes) => [...changes, change]);
  return (doneIds) => {
    const done = new Set(doneIds);
    change.doneAt = moment();
    update(
      ids.filter((id) => !done.has(id)),
      (changes) => changes.filter((other) => other !== change),
    );
  };
}
