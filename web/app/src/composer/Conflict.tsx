import type { Content, Editor, EditorState } from "postern-client";
import type { ReactElement } from "react";
import { useLocation } from "wouter";
import { postern } from "../api/client";
import { useMe, type Me } from "../shell/me";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { clashesInPeople, clashesInText, clashOfValues, type Clash } from "./clashes";
import { htmlToText } from "./text";
import { addressOfDraft } from "./use-compose";

function clashesOf({ base, content, draft }: EditorState, { identities }: Me): [string, Clash[]][] {
  const theirs = { ...draft, identityId: draft.identity.id };
  const each = <Value,>(read: (version: Content) => Value): [Value, Value, Value] => [
    read(base),
    read(content),
    read(theirs),
  ];
  const senders = each((one) => one.alias ?? identities.find(({ id }) => id === one.identityId)?.identifier ?? "");
  const texts = each(({ body, bodyIsPlain }) => (bodyIsPlain ? body : htmlToText(body)));
  // Plain text and HTML are not merged.
  const isWholeBody = content.bodyIsPlain !== draft.bodyIsPlain && new Set(each(({ body }) => body)).size === 3;
  const all: [string, Clash[]][] = [
    ["From", clashOfValues(...senders)],
    ["Recipients", clashesInPeople(...each(({ participants }) => participants))],
    ["Subject", clashOfValues(...each(({ subject }) => subject))],
    isWholeBody
      ? [
          `The whole message, yours as ${content.bodyIsPlain ? "plain" : "rich"} text`,
          [{ mine: texts[1], theirs: texts[2] }],
        ]
      : ["Message", clashesInText(...texts)],
  ];
  const found = all.filter(([, clashes]) => clashes.length > 0);
  return found.length ? found : [["The formatting or order of the message", [{ mine: texts[1], theirs: texts[2] }]]];
}

export function Conflict({ editor, state }: { editor: Editor; state: EditorState }): ReactElement {
  const me = useMe();
  const [, navigate] = useLocation();
  const action = useAction();

  return (
    <section className="conflict" aria-label="Conflict">
      <p role="alert">
        <strong>Another window changed the same text.</strong> Choose between theirs, struck out, and yours, underlined.
        All other changes of both are kept, and what you leave out stays in the history.
      </p>
      <dl className="changes" tabIndex={0}>
        {clashesOf(state, me).map(([label, clashes]) => (
          <div key={label}>
            <dt>{label}</dt>
            {clashes.map(({ before, theirs, mine, after }, n) => (
              <dd key={n}>
                {before}
                <del>{theirs.trim() ? theirs : "(nothing)"}</del> <ins>{mine.trim() ? mine : "(nothing)"}</ins>
                {after}
              </dd>
            ))}
          </div>
        ))}
      </dl>
      <Alert>{action.failure}</Alert>
      <div className="buttons">
        <button className="primary" disabled={action.busy} onClick={() => editor.resolve("mine")}>
          Keep mine
        </button>
        <button disabled={action.busy} onClick={() => editor.resolve("theirs")}>
          Keep theirs
        </button>
        <button
          disabled={action.busy}
          onClick={() => action.run(async () => navigate(addressOfDraft(await postern.drafts.saveAsNew(editor))))}
        >
          Keep both, as two drafts
        </button>
      </div>
    </section>
  );
}
