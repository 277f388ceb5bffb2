import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useQuery } from "urql";
import { graphql } from "../generated";
import { explain } from "../i18n/explain";
import { Pending } from "../ui/Pending";
import { ListDiff, TextDiff } from "./Diff";

const RevisionSnapshot = graphql(`
  query RevisionSnapshot($id: ID!, $number: Int!) {
    history(id: $id) {
      id
      revision(number: $number) { snapshot }
    }
  }
`);

export interface Field {
  /** No two of a revision's fields have the same. */
  label: string;
  /** A text is compared by words, and a list by whole entries. */
  value: string | string[];
}

interface Props {
  id: string;
  revision: number;
  /** What has changed since this revision is marked. */
  since?: number;
  fieldsOf: (snapshot: unknown) => Field[];
}

/** All that an object held at one revision. */
export function Version({ id, revision, since, fieldsOf }: Props): ReactElement {
  const { t } = useTranslation("history");
  const [shown, reloadShown] = useQuery({ query: RevisionSnapshot, variables: { id, number: revision } });
  const [older, reloadOlder] = useQuery({
    query: RevisionSnapshot,
    variables: { id, number: since ?? 0 },
    pause: !since,
  });
  const error = shown.error ?? (since ? older.error : undefined);
  function retry(): void {
    reloadShown();
    if (since) reloadOlder();
  }
  if (error) return <Pending failure={explain(error)} onRetry={retry} />;
  if (shown.fetching || (since && older.fetching)) return <Pending />;

  const snapshot = shown.data?.history?.revision?.snapshot;
  if (!snapshot) return <p className="muted">{t("pruned")}</p>;
  const olderSnapshot = since ? older.data?.history?.revision?.snapshot : undefined;
  const byLabel = (fields: Field[]): Map<string, Field["value"]> =>
    new Map(fields.map(({ label, value }) => [label, value]));
  const now = byLabel(fieldsOf(snapshot));
  const then = olderSnapshot ? byLabel(fieldsOf(olderSnapshot)) : now;

  return (
    <dl className="changes">
      {[...new Set([...now.keys(), ...then.keys()])].map((label) => {
        const [before = [], after = []] = [then.get(label), now.get(label)];
        if (!before.length && !after.length) return null;
        return (
          <div key={label}>
            <dt>{label}</dt>
            {Array.isArray(before) && Array.isArray(after) ? (
              <ListDiff before={before} after={after} />
            ) : (
              <TextDiff before={String(before)} after={String(after)} />
            )}
          </div>
        );
      })}
    </dl>
  );
}
