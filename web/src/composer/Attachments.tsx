import { X } from "lucide-react";
import type { Attachment, Editor, EditorState } from "postern-client";
import type { ReactElement } from "react";
import { Files } from "../ui/Files";
import { IconButton } from "../ui/IconButton";
import { attempt } from "../ui/Snackbar";
import { detach } from "./actions";
import type { Uploads } from "./use-uploads";

interface Props {
  editor: Editor;
  state: EditorState;
  removable: boolean;
  uploads: Uploads;
}

export function Attachments({ editor, state: { draft, content }, removable, uploads }: Props): ReactElement {
  async function linkOf({ id }: Attachment): Promise<string | undefined> {
    await editor.refresh();
    return editor.state.draft.attachments.find((file) => file.id === id)?.link;
  }
  return (
    <>
      <Files
        files={draft.attachments.filter(({ contentId }) => !contentId || content.bodyIsPlain)}
        linkOf={linkOf}
        onRemove={removable ? ({ id }) => attempt(detach(editor, id)) : undefined}
      />
      {uploads.running.map(({ name, fraction, stop }, n) => (
        <div key={n} className="upload">
          <span>{name}</span>
          <progress aria-label={`Uploading ${name}`} value={fraction} />
          <IconButton icon={X} label={`Stop uploading ${name}`} onClick={() => stop.abort()} />
        </div>
      ))}
    </>
  );
}
