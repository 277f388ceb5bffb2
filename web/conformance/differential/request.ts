/** One request, as a client would write it. */
export interface Request {
  query: string;
  variables?: Record<string, unknown>;
  operationName?: string;
}

/** A JSON number with a spelling that `JSON.stringify` would not keep, such as `2.0`. */
export const spelled = (number: string): string => `<number ${number}>`;

/** The JSON text that goes to the gateway, and that graphql-js reads too. */
export function encode(request: Request): string {
  return JSON.stringify(request).replace(/"<number ([-+.\deE]+)>"/g, "$1");
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
