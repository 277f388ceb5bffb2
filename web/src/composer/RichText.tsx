import type { Attachment, Editor, EditorState } from "postern-client";
import { useEffect, useLayoutEffect, useRef, useState, type ReactElement } from "react";
import { FormatBar } from "./FormatBar";
import { RichBody } from "./rich-body";
import type { Uploads } from "./use-uploads";

interface Props {
  editor: Editor;
  state: EditorState;
  readOnly: boolean;
  autoFocus: boolean;
  uploads: Uploads;
}

/** Those that the gateway lets a page show. Any other file is attached. */
const PICTURE = /^image\/(png|jpeg|gif|webp)$/;

export function RichText({ editor, state: { content, draft }, readOnly, autoFocus, uploads }: Props): ReactElement {
  const root = useRef<HTMLDivElement>(null);
  const current = useRef<RichBody>();
  const [body, setBody] = useState<RichBody>();

  useLayoutEffect(() => {
    if (!root.current) return;
    const made = new RichBody(root.current, (html) => editor.edit({ body: html }));
    current.current = made;
    setBody(made);
    return () => {
      current.current = undefined;
      made.squire.destroy();
    };
  }, [editor]);
  useLayoutEffect(() => body?.show(content.body, draft.attachments), [body, content.body, draft.attachments]);
  useLayoutEffect(() => root.current?.setAttribute("contenteditable", String(!readOnly)), [body, readOnly]);
  useEffect(() => {
    if (autoFocus) body?.squire.focus();
  }, [body, autoFocus]);

  function add(files: File[]): void {
    const insert = (picture: Attachment): void => {
      if (current.current) current.current.insertPicture(picture);
      // The composer was closed during the upload.
      else editor.edit({ body: `${editor.state.content.body}<div><img src="cid:${picture.contentId ?? ""}"></div>` });
    };
    for (const file of files) uploads.add(file, PICTURE.test(file.type) ? insert : undefined);
  }

  return (
    <>
      {body && !readOnly && <FormatBar squire={body.squire} onPictures={add} />}
      <div
        ref={root}
        className="rich-text"
        role="textbox"
        aria-multiline
        aria-label="Message"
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
