import type { Content, Editor, EditorState } from "postern-client";
import type { ReactElement } from "react";
import { useLocation } from "wouter";
import { Diff } from "../history/Diff";
import { useMe } from "../shell/me";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { nameAndAddress } from "../ui/words";
import { saveAsNew } from "./actions";
import { htmlToText } from "./text";
import { addressOfDraft } from "./use-compose";

export function Conflict({ editor, state: { content, draft } }: { editor: Editor; state: EditorState }): ReactElement {
  const { identities } = useMe();
  const [, navigate] = useLocation();
  const action = useAction();

  const fieldsOf = ({
    identityId,
    alias,
    participants,
    subject,
    body,
    bodyIsPlain,
  }: Content): Record<string, string> => ({
    From: alias ?? identities.find(({ id }) => id === identityId)?.identifier ?? "",
    Recipients: participants
      .flatMap((one) => (one.type === "FROM" ? [] : `${one.type}: ${nameAndAddress(one)}`))
      .join("\n"),
    Subject: subject,
    Message: bodyIsPlain ? body : htmlToText(body),
  });
  const theirs = fieldsOf({ ...draft, identityId: draft.identity.id });
  const differing = Object.entries(fieldsOf(content)).filter(([label, mine]) => mine !== theirs[label]);

  return (
    <section className="conflict" aria-label="Conflict">
      <p role="alert">
        <strong>Another window changed the same text.</strong> Theirs is struck out, and yours underlined. Saving waits
        until you choose.
      </p>
      <dl className="changes" tabIndex={0}>
        {differing.map(([label, mine]) => (
          <div key={label}>
            <dt>{label}</dt>
            <Diff before={theirs[label] ?? ""} after={mine} />
          </div>
        ))}
      </dl>
      <Alert>{action.failure}</Alert>
      <div className="buttons">
        <button
          className="primary"
          disabled={action.busy}
          onClick={() => action.run(async () => navigate(addressOfDraft(await saveAsNew(editor))))}
        >
          Keep both, as two drafts
        </button>
        <button onClick={() => editor.resolve("mine")}>Keep mine</button>
        <button onClick={() => editor.resolve("theirs")}>Keep theirs</button>
      </div>
    </section>
  );
}
