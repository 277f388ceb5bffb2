import { diffWordsWithSpace } from "diff";
import { useMemo, type ReactElement } from "react";
import { useQuery } from "urql";
import { describe } from "../api/client";
import { graphql } from "../generated";
import { useMe } from "../shell/me";
import { Alert } from "../ui/Alert";

const RevisionChanges = graphql(`
  query RevisionChanges($id: ID!, $from: Int!, $to: Int!, $isFirst: Boolean!) {
    history(id: $id) {
      id
      diff(from: $from, to: $to) @skip(if: $isFirst) { property index old new }
      revision(number: $to) @include(if: $isFirst) { snapshot }
    }
  }
`);

const LABELS: Partial<Record<string, string>> = {
  subject: "Subject",
  body: "Message",
  participants: "Recipient",
  attachments: "Attachment",
  identity: "From",
  status: "Status",
  bodyIsPlain: "Plain text",
  importanceLevel: "Importance",
};

/** The first revision has none before it to compare with, so all of its text counts as added. */
function added(snapshot: unknown): { property: string; old: unknown; new: unknown }[] | undefined {
  if (!snapshot) return undefined;
  const { subject, body } = snapshot as Record<string, unknown>;
  return Object.entries({ subject, body }).flatMap(([property, text]) =>
    text ? [{ property, old: "", new: text }] : [],
  );
}

/** What one revision changed. */
export function Changes({ id, revision }: { id: string; revision: number }): ReactElement {
  const { identities } = useMe();
  const isFirst = revision === 1;
  const [{ data, error }] = useQuery({
    query: RevisionChanges,
    variables: { id, from: revision - 1, to: revision, isFirst },
  });
  if (!data) return <Alert>{error && describe(error)}</Alert>;

  function text(property: string, value: unknown): string {
    if (typeof value === "string") return value;
    if (value === null) return "";
    if (typeof value !== "object") return JSON.stringify(value);
    const { id, fileName, type, label, address } = value as Partial<Record<string, string>>;
    if (property === "identity")
      return identities.find((identity) => identity.id === id)?.identifier ?? "A removed account";
    return fileName ?? [type === "TO" ? "" : type, label, address].filter(Boolean).join(" ");
  }

  const changes = (isFirst ? added(data.history?.revision?.snapshot) : data.history?.diff)?.filter(
    ({ property }) => LABELS[property],
  );
  if (!changes) return <p className="muted">This is too old to compare.</p>;
  if (!changes.length)
    return <p className="muted">{isFirst ? "No text yet." : "The text did not change."}</p>;
  return (
    <dl className="changes">
      {changes.map((change, n) => (
        <div key={n}>
          <dt>{LABELS[change.property]}</dt>
          <Diff
            before={text(change.property, change.old)}
            after={text(change.property, change.new)}
            whole={!["subject", "body"].includes(change.property)}
          />
        </div>
      ))}
    </dl>
  );
}

/** Leaves of unchanged text only what lies next to a change. */
function shorten(text: string, isFirst: boolean, isLast: boolean): string {
  if (text.length < 160) return text;
  const head = isFirst ? "" : text.slice(0, 60).replace(/\S*$/, "");
  const tail = isLast ? "" : text.slice(-60).replace(/^\S*/, "");
  return `${head}…${tail}`;
}

function Diff({ before, after, whole }: { before: string; after: string; whole: boolean }): ReactElement {
  const parts = useMemo(() => {
    // Two long texts with little in common would freeze the page.
    const words = whole ? undefined : diffWordsWithSpace(before, after, { timeout: 500 });
    return (
      words ?? [
        { value: before, added: false, removed: true },
        { value: after, added: true, removed: false },
      ]
    );
  }, [before, after, whole]);
  return (
    <dd>
      {parts.map(({ value, added, removed }, n) => {
        if (!value) return null;
        if (added) return <ins key={n}>{value}</ins>;
        return removed ? <del key={n}>{value}</del> : shorten(value, n === 0, n === parts.length - 1);
      })}
    </dd>
  );
}
