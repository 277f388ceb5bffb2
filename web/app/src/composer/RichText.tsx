import type { Editor, EditorState } from "postern-client";
import { useEffect, useLayoutEffect, useRef, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { attach } from "./actions";
import { FormatBar } from "./FormatBar";
import { RichBody } from "./rich-body";

interface Props {
  editor: Editor;
  state: EditorState;
  readOnly: boolean;
  autoFocus: boolean;
  loadsRemote: boolean;
}

/** Those that the gateway lets a page show. Any other file is attached. */
const PICTURE = /^image\/(png|jpeg|gif|webp)$/;

export function RichText({ editor, state, readOnly, autoFocus, loadsRemote }: Props): ReactElement {
  const { t } = useTranslation("composer");
  const { content, draft, uploads } = state;
  const root = useRef<HTMLDivElement>(null);
  const [body, setBody] = useState<RichBody>();

  useLayoutEffect(() => {
    if (!root.current) return;
    const made = new RichBody(root.current, editor);
    setBody(made);
    return () => made.squire.destroy();
  }, [editor]);
  // The files are among the dependencies, as the pictures' addresses come from them.
  useLayoutEffect(
    () => body?.show(content.body, loadsRemote),
    [body, content.body, loadsRemote, draft.attachments, uploads],
  );
  useLayoutEffect(() => root.current?.setAttribute("contenteditable", String(!readOnly)), [body, readOnly]);
  useEffect(() => {
    if (autoFocus) body?.squire.focus();
  }, [body, autoFocus]);

  function add(files: File[]): void {
    for (const file of files) {
      if (PICTURE.test(file.type)) body?.insertPicture(file);
      else attach(editor, file);
    }
  }

  return (
    <>
      {body && !readOnly && <FormatBar squire={body.squire} onPictures={add} />}
      <div
        ref={root}
        className="rich-text"
        role="textbox"
        aria-multiline
        aria-label={t("fields.message")}
        aria-readonly={readOnly}
        tabIndex={0}
        // In the capture phase, to come before Squire, which would also edit a draft that is read-only.
        onKeyDownCapture={(event) => (readOnly ? event.stopPropagation() : undefined)}
        onCutCapture={(event) => (readOnly ? event.stopPropagation() : undefined)}
        onDropCapture={(event) => (readOnly ? event.stopPropagation() : undefined)}
        onPasteCapture={(event) => {
          const { files, types } = event.clipboardData;
          // An office program puts a picture of the copied text beside the text.
          const isFiles = files.length > 0 && !(types.includes("text/html") && types.includes("text/plain"));
          if (!isFiles && !readOnly) return;
          event.preventDefault();
          event.stopPropagation();
          if (!readOnly) add([...files]);
        }}
      />
    </>
  );
}
