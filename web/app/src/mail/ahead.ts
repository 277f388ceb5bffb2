// Mail that was loaded before the reading pane asked for it. Loading marks nothing as read, and fetches no picture.

import { ask } from "../api/client";
import type { OpenMessageQuery } from "../generated/graphql";
import { OpenMessage } from "./operations";
import type { Opened } from "./use-conversation";

/** Half the life of the links to a mail's own pictures. */
const FRESH_MS = 5 * 60_000;

/** Keeps each value until its signal aborts, or it is too old. */
class Kept<Value> {
  readonly #entries = new Map<string, { value: Value; until: number; signal: AbortSignal }>();

  get(key: string): Value | undefined {
    const entry = this.#entries.get(key);
    return entry && entry.until > Date.now() ? entry.value : undefined;
  }

  set(key: string, value: Value, signal: AbortSignal): void {
    if (signal.aborted) return;
    this.#entries.set(key, { value, until: Date.now() + FRESH_MS, signal });
    signal.addEventListener("abort", () => this.#entries.get(key)?.signal === signal && this.delete(key));
  }

  delete(key: string): void {
    this.#entries.delete(key);
  }
}

/** By the id of the message that opens it. */
export const conversationsAhead = new Kept<Opened>();
const bodies = new Kept<OpenMessageQuery>();

export function bodyAhead(id: string, remoteImages: boolean): OpenMessageQuery | undefined {
  return bodies.get(`${String(remoteImages)} ${id}`);
}

/** It never fails. The pane then asks for itself, and says what is wrong. */
export async function loadBodyAhead(id: string, remoteImages: boolean, signal: AbortSignal): Promise<void> {
  if (signal.aborted || bodyAhead(id, remoteImages)) return;
  const reply = await ask(OpenMessage, { id, remoteImages }).catch(() => undefined);
  if (reply?.message) bodies.set(`${String(remoteImages)} ${id}`, reply, signal);
}
