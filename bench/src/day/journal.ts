// What the people's clients saw: how long each answer took, and each failure. Times are Date.now().

import type { GraphqlError } from "./operations.js";

/** Those that the manual tells clients to try again after. */
const TEMPORARY = ["UNAVAILABLE", "MAIL_UNAVAILABLE", "CONNECTION_FAILED", "RATE_LIMITED"];
export const NO_ANSWER = "no answer";
export const SOCKET_LOST = "socket lost";

export interface Failure {
  code: string;
  detail: string;
}

export interface Incident extends Failure {
  at: number;
  user: number;
  operation: string;
}

export class Journal {
  /** The milliseconds that each answered request took, by its operation. */
  #durations = new Map<string, number[]>();
  readonly incidents: Incident[] = [];
  answered = 0;

  succeeded(operation: string, ms: number): void {
    const durations = this.#durations.get(operation);
    if (durations) durations.push(ms);
    else this.#durations.set(operation, [ms]);
    this.answered++;
  }

  failed(user: number, operation: string, failure: Failure): void {
    this.incidents.push({ at: Date.now(), user, operation, ...failure });
  }

  /** Those since the last call. */
  takeDurations(): Map<string, number[]> {
    const taken = this.#durations;
    this.#durations = new Map();
    return taken;
  }
}

export function failureOf(error: GraphqlError): Failure {
  return { code: error.extensions?.code ?? "no code", detail: JSON.stringify(error) };
}

export function isTemporary({ code }: Failure): boolean {
  return code === NO_ANSWER || code === SOCKET_LOST || TEMPORARY.includes(code);
}

export function describeIncident({ at, user, operation, code, detail }: Incident): string {
  return `${new Date(at).toISOString()} user ${user}, ${operation}: ${code}: ${detail}`;
}
