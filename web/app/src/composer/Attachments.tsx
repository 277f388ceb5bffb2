import { X } from "lucide-react";
import { PosternError, type Attachment, type Editor, type EditorState, type Upload } from "postern-client";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useIsRemoved } from "../history/removed";
import { explain } from "../i18n/explain";
import { Alert } from "../ui/Alert";
import { Files } from "../ui/Files";
import { IconButton } from "../ui/IconButton";
import { attempt } from "../ui/Snackbar";
import { cancelUpload, detach, nameOfUpload } from "./actions";

interface Props {
  editor: Editor;
  state: EditorState;
  removable: boolean;
}

export function Attachments({ editor, state: { draft, content, uploads }, removable }: Props): ReactElement {
  const { t } = useTranslation("composer");
  const isRemoved = useIsRemoved();
  const files = draft.attachments.filter(({ id }) => !isRemoved(id, draft.revision));
  async function linkOf({ id }: Attachment): Promise<string | undefined> {
    await editor.refresh();
    return editor.state.draft.attachments.find((file) => file.id === id)?.link;
  }
  const onRemove = removable ? ({ id }: Attachment): void => attempt(detach(editor, id)) : undefined;
  const lacksRoom = uploads.some(({ error }) => error instanceof PosternError && error.code === "TOO_LARGE");
  const isUnused = ({ id, contentId }: Attachment): boolean =>
    contentId !== null && (content.bodyIsPlain || !(content.body.includes(contentId) || content.body.includes(id)));
  const unused = lacksRoom ? files.filter(isUnused) : [];

  return (
    <>
      <Files files={files.filter(({ contentId }) => !contentId)} linkOf={linkOf} onRemove={onRemove} />
      {uploads.map((upload) => (
        <UploadRow key={upload.id} upload={upload} onCancel={() => cancelUpload(editor, upload)} />
      ))}
      {unused.length > 0 && <p className="upload">{t("files.unused")}</p>}
      <Files files={unused} linkOf={linkOf} onRemove={onRemove} />
    </>
  );
}

function UploadRow({ upload, onCancel }: { upload: Upload; onCancel: () => void }): ReactElement {
  const { t } = useTranslation("composer");
  const { fraction, error, retry } = upload;
  const name = nameOfUpload(upload);
  if (error) {
    const choices = (
      <div className="buttons">
        <button onClick={retry}>{t("files.retry")}</button>
        <button onClick={onCancel}>{t("files.leaveOut")}</button>
      </div>
    );
    return <Alert action={choices}>{t("files.failed", { name, why: explain(error) })}</Alert>;
  }
  return (
    <div className="upload">
      <span>{name}</span>
      <progress aria-label={t("files.uploading", { name })} value={fraction} />
      <IconButton icon={X} label={t("files.stop", { name })} onClick={onCancel} />
    </div>
  );
}
