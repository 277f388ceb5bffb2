import { X } from "lucide-react";
import { PosternError, type Attachment, type Editor, type EditorState, type Upload } from "postern-client";
import type { ReactElement } from "react";
import { Alert } from "../ui/Alert";
import { Files } from "../ui/Files";
import { IconButton } from "../ui/IconButton";
import { attempt } from "../ui/Snackbar";
import { cancelUpload, detach } from "./actions";

interface Props {
  editor: Editor;
  state: EditorState;
  removable: boolean;
}

export function Attachments({ editor, state: { draft, content, uploads }, removable }: Props): ReactElement {
  async function linkOf({ id }: Attachment): Promise<string | undefined> {
    await editor.refresh();
    return editor.state.draft.attachments.find((file) => file.id === id)?.link;
  }
  const onRemove = removable ? ({ id }: Attachment): void => attempt(detach(editor, id)) : undefined;
  const lacksRoom = uploads.some(({ error }) => error instanceof PosternError && error.code === "TOO_LARGE");
  const isUnused = ({ id, contentId }: Attachment): boolean =>
    contentId !== null && (content.bodyIsPlain || !(content.body.includes(contentId) || content.body.includes(id)));
  const unused = lacksRoom ? draft.attachments.filter(isUnused) : [];

  return (
    <>
      <Files files={draft.attachments.filter(({ contentId }) => !contentId)} linkOf={linkOf} onRemove={onRemove} />
      {uploads.map((upload) => (
        <UploadRow key={upload.id} upload={upload} onCancel={() => cancelUpload(editor, upload)} />
      ))}
      {unused.length > 0 && <p className="upload">Pictures that you deleted from the text still take up room:</p>}
      <Files files={unused} linkOf={linkOf} onRemove={onRemove} />
    </>
  );
}

function UploadRow({ upload, onCancel }: { upload: Upload; onCancel: () => void }): ReactElement {
  const { name, fraction, error, retry } = upload;
  if (error) {
    const choices = (
      <div className="buttons">
        <button onClick={retry}>Try again</button>
        <button onClick={onCancel}>Leave it out</button>
      </div>
    );
    return <Alert action={choices}>{`${name} is not attached. ${error.message}`}</Alert>;
  }
  return (
    <div className="upload">
      <span>{name}</span>
      <progress aria-label={`Uploading ${name}`} value={fraction} />
      <IconButton icon={X} label={`Stop uploading ${name}`} onClick={onCancel} />
    </div>
  );
}
