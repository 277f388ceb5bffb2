import type { Editor, EditorState } from "postern-client";
import { useId, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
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
  const { t } = useTranslation("composer");
  const { editor, state, readOnly } = props;
  const { participants, subject } = state.content;
  const subjectId = useId();
  const subjectInput = useMergedValue<HTMLInputElement>(subject);
  const [startsAtTo] = useState(!participants.length);
  const [copies, setCopies] = useState<"asked" | "used">();
  // Once shown they stay, or emptying one would take it away under the caret.
  if (!copies && participants.some(({ type }) => type === "CC" || type === "BCC")) setCopies("used");

  return (
    <>
      <From {...props} />
      <Recipients {...props} type="TO" autoFocus={startsAtTo}>
        {!copies && !readOnly && (
          // If the press took the focus, typed text would become a chip and move the button away from the release.
          <button className="quiet" onMouseDown={(event) => event.preventDefault()} onClick={() => setCopies("asked")}>
            {t("fields.copies")}
          </button>
        )}
      </Recipients>
      {copies && <Recipients {...props} type="CC" autoFocus={copies === "asked"} />}
      {copies && <Recipients {...props} type="BCC" />}
      <div className="line subject">
        <label htmlFor={subjectId}>{t("fields.subject")}</label>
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
