import { File as FileIcon, Paperclip, X } from "lucide-react";
import { useRef, type ReactElement } from "react";
import type { Editor } from "../autosave/editor";
import type { OpenedFragment as Draft } from "../generated/graphql";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { detach, download } from "./actions";

function formatSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${Math.round(bytes / 1000)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function Attachments({
  editor,
  draft,
  removable,
}: {
  editor: Editor;
  draft: Draft;
  removable: boolean;
}): ReactElement {
  const action = useAction();
  return (
    <>
      <ul className="attachments" aria-label="Attachments">
        {draft.attachments.map((file) => (
          <li key={file.id}>
            <button className="quiet" title="Download" onClick={() => action.run(() => download(file))}>
              <FileIcon /> <span>{file.fileName}</span> <small>{formatSize(file.size)}</small>
            </button>
            {removable && (
              <button
                className="quiet"
                aria-label={`Remove ${file.fileName}`}
                onClick={() => action.run(() => detach(editor, file.id))}
              >
                <X />
              </button>
            )}
          </li>
        ))}
      </ul>
      <Alert>{action.failure}</Alert>
    </>
  );
}

export function AttachButton({
  busy,
  onChoose,
}: {
  busy: boolean;
  onChoose: (files: File[]) => void;
}): ReactElement {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <button className="quiet" disabled={busy} onClick={() => input.current?.click()}>
        <Paperclip /> {busy ? "Uploading…" : "Attach"}
      </button>
      <input
        ref={input}
        type="file"
        multiple
        hidden
        onChange={(event) => {
          onChoose([...(event.target.files ?? [])]);
          // Else choosing the same file again would fire no event.
          event.target.value = "";
        }}
      />
    </>
  );
}
