// Puts the gateway's errors into the person's language.

import i18next from "i18next";
import { SessionEnded } from "postern-client";
import { graphql } from "../generated";
import { textsOf } from "./language";

const t = textsOf("i18n");

graphql(`
  fragment Problem on UserError {
    code
    message
    field
    reason
    values
  }
`);

/** A `UserError`, a `PosternError`, or a GraphQL error's `extensions`. */
export interface Problem {
  message: string;
  code?: string;
  field?: string[] | null;
  reason?: string | null;
  values?: unknown;
}

/** A payload's `userErrors`, thrown. A `Form` marks the fields that they name. */
export class Refused extends Error {
  constructor(readonly problems: Problem[]) {
    super([...new Set(problems.map(explain))].join(" "));
  }
}

interface Thrown extends Partial<Problem> {
  extensions?: Partial<Problem>;
  graphQLErrors?: unknown[];
  networkError?: unknown;
  userErrors?: Problem[];
}

/** For keys that come from the gateway, which may be newer than the app. */
function textAt(key: string, values?: unknown): string | undefined {
  const translate = i18next.t as (key: string, options: object) => string;
  const count = (values as { count?: unknown } | null | undefined)?.count;
  // The composer has the texts of postern-client's own reasons.
  return translate(key, { ns: ["i18n", "composer"], replace: values ?? {}, count, defaultValue: "" }) || undefined;
}

/** Takes a `UserError`, a GraphQL error, urql's `CombinedError`, a `PosternError`, or anything else that was thrown. */
export function explain(error: unknown): string {
  if (error instanceof SessionEnded) return t("sessionEnded");
  if (typeof error !== "object" || !error) return String(error);
  const thrown: Thrown = error;
  if (thrown.graphQLErrors) {
    const cause = thrown.networkError instanceof SessionEnded ? thrown.networkError : thrown.graphQLErrors[0];
    return cause ? explain(cause) : t("codes.NETWORK");
  }
  if (thrown.userErrors?.length) return new Refused(thrown.userErrors).message;
  const { reason, values, code } = thrown.extensions ?? thrown;
  return (
    (reason ? textAt(`reasons.${reason}`, values) : undefined) ??
    (code ? textAt(`codes.${code}`) : undefined) ??
    thrown.message ??
    t("codes.INTERNAL")
  );
}
