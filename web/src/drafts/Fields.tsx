import { useId, useState, type ReactElement, type ReactNode } from "react";
import { LABELS, type FieldName } from "../autosave/content";
import type { Editor, EditorState } from "../autosave/editor";
import { useMergedValue } from "../autosave/use-merged-value";
import { useMe } from "../shell/me";

interface Props {
  editor: Editor;
  state: EditorState;
  readOnly: boolean;
}

export function Fields(props: Props): ReactElement {
  const {
    editor,
    state: { content, draft },
    readOnly,
  } = props;
  const fromId = useId();
  const body = useMergedValue<HTMLTextAreaElement>(content.body);
  const [showCopies, setShowCopies] = useState(false);
  // Once shown they stay, or emptying one would take it away under the caret.
  if (!showCopies && (content.CC || content.BCC)) setShowCopies(true);

  const senders = useMe().identities.filter(({ status }) => status === "ACTIVE");
  return (
    <>
      <div className="line">
        <label htmlFor={fromId}>From</label>
        <select
          id={fromId}
          value={content.identityId}
          disabled={readOnly}
          onChange={(event) => editor.type({ identityId: event.target.value })}
        >
          {!senders.some(({ id }) => id === content.identityId) && (
            <option value={content.identityId}>{draft.identity.identifier} (not in use)</option>
          )}
          {senders.map(({ id, identifier }) => (
            <option key={id} value={id}>
              {identifier}
            </option>
          ))}
        </select>
      </div>
      <Line {...props} field="TO">
        {!showCopies && !readOnly && (
          <button className="quiet" onClick={() => setShowCopies(true)}>
            Cc, Bcc
          </button>
        )}
      </Line>
      {showCopies && <Line {...props} field="CC" />}
      {showCopies && <Line {...props} field="BCC" />}
      <Line {...props} field="subject" />
      {!draft.bodyIsPlain && <p className="note">This mail is HTML, shown as its source.</p>}
      <textarea
        ref={body}
        aria-label={LABELS.body}
        placeholder={readOnly ? undefined : "Write your mail…"}
        readOnly={readOnly}
        onInput={(event) => editor.type({ body: event.currentTarget.value })}
      />
    </>
  );
}

function Line({
  editor,
  state,
  readOnly,
  field,
  children,
}: Props & { field: FieldName; children?: ReactNode }): ReactElement {
  const id = useId();
  const input = useMergedValue<HTMLInputElement>(state.content[field]);
  const isSubject = field === "subject";
  return (
    <div className={isSubject ? "line subject" : "line"}>
      <label htmlFor={id}>{LABELS[field]}</label>
      <input
        id={id}
        ref={input}
        readOnly={readOnly}
        autoFocus={field === "TO" && state.draft.revision === 1 && !state.content.TO}
        autoComplete="off"
        inputMode={isSubject ? "text" : "email"}
        spellCheck={isSubject}
        onInput={(event) => editor.type({ [field]: event.currentTarget.value })}
      />
      {children}
    </div>
  );
}
