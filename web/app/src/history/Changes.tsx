import type { ReactElement } from "react";
import { useQuery } from "urql";
import { describe } from "../api/client";
import { htmlToText } from "../composer/text";
import { graphql } from "../generated";
import { useMe } from "../shell/me";
import { Alert } from "../ui/Alert";
import { Diff } from "./Diff";

const RevisionChanges = graphql(`
  query RevisionChanges($id: ID!, $from: Int!, $to: Int!, $isFirst: Boolean!) {
    history(id: $id) {
      id
      diff(from: $from, to: $to) @skip(if: $isFirst) { property index old new }
      revision(number: $to) { snapshot }
    }
  }
`);

/** The properties of drafts and contacts that are worth showing. */
const LABELS: Partial<Record<string, string>> = {
  subject: "Subject",
  body: "Message",
  participants: "Recipient",
  attachments: "Attachment",
  identity: "From",
  alias: "Alias",
  status: "Status",
  bodyIsPlain: "Plain text",
  importanceLevel: "Importance",
  fn: "Name",
  email: "Mail address",
  tel: "Phone",
  note: "Note",
};
const PROSE = ["subject", "body", "fn", "note"];

type Snapshot = Partial<Record<string, unknown>>;
type Change = { property: string; old: unknown; new: unknown };

/** The first revision has none before it to compare with, so all of its text counts as added. */
function added(snapshot: Snapshot): Change[] {
  return [...PROSE, "email", "tel"].flatMap((property) =>
    [snapshot[property] ?? []].flat().map((value) => ({ property, old: null, new: value })),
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

  const snapshot = (data.history?.revision?.snapshot ?? undefined) as Snapshot | undefined;
  const changes = isFirst ? snapshot && added(snapshot) : data.history?.diff;
  if (!changes) return <p className="muted">This is too old to compare.</p>;
  const isPlain = snapshot?.bodyIsPlain;
  const wasPlain = changes.find(({ property }) => property === "bodyIsPlain")?.old ?? isPlain;

  function text(property: string, value: unknown, plain: unknown): string {
    if (typeof value === "string") return property === "body" && plain === false ? htmlToText(value) : value;
    if (value === null) return "";
    if (typeof value !== "object") return JSON.stringify(value);
    const { id, fileName, type, label, address, text, uri } = value as Partial<Record<string, string>>;
    if (property === "identity")
      return identities.find((identity) => identity.id === id)?.identifier ?? "A removed account";
    return fileName ?? text ?? uri ?? [type === "TO" ? "" : type, label, address].filter(Boolean).join(" ");
  }

  const shown = changes
    .map(({ property, old, new: now }) => ({
      property,
      before: text(property, old, wasPlain),
      after: text(property, now, isPlain),
    }))
    .filter(({ property, before, after }) => LABELS[property] && before !== after);
  if (!shown.length) return <p className="muted">{isFirst ? "No text yet." : "The text did not change."}</p>;
  return (
    <dl className="changes">
      {shown.map(({ property, before, after }, n) => (
        <div key={n}>
          <dt>{LABELS[property]}</dt>
          <Diff before={before} after={after} whole={!PROSE.includes(property)} />
        </div>
      ))}
    </dl>
  );
}
