import type { Editor, EditorState } from "postern-client";
import { useId, useState, type ReactElement } from "react";
import { Body } from "./Body";
import { From } from "./From";
import { Recipients } from "./Recipients";
import { useMergedValue } from "./use-merged-value";

interface Props {
  editor: Editor;
  state: EditorState;
  readOnly: boolean;
}

export function Fields(props: Props): ReactElement {
  const { editor, state, readOnly } = props;
  const { participants, subject } = state.content;
  const subjectId = useId();
  const subjectInput = useMergedValue<HTMLInputElement>(subject);
  const [startsAtTo] = useState(!participants.length);
  const [showCopies, setShowCopies] = useState(false);
  // Once shown they stay, or emptying one would take it away under the caret.
  if (!showCopies && participants.some(({ type }) => type === "CC" || type === "BCC")) setShowCopies(true);

  return (
    <>
      <From {...props} />
      <Recipients {...props} type="TO" label="To" autoFocus={startsAtTo}>
        {!showCopies && !readOnly && (
          <button className="quiet" onClick={() => setShowCopies(true)}>
            Cc, Bcc
          </button>
        )}
      </Recipients>
      {showCopies && <Recipients {...props} type="CC" label="Cc" />}
      {showCopies && <Recipients {...props} type="BCC" label="Bcc" />}
      <div className="line subject">
        <label htmlFor={subjectId}>Subject</label>
        <input
          id={subjectId}
          ref={subjectInput}
          readOnly={readOnly}
          autoComplete="off"
          onInput={(event) => editor.edit({ subject: event.currentTarget.value })}
        />
      </div>
      <Body {...props} autoFocus={!startsAtTo} />
    </>
  );
}
