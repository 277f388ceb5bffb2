import { ImageOff } from "lucide-react";
import type { Editor, EditorState } from "postern-client";
import { useMemo, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useQuery } from "urql";
import { explain } from "../i18n/explain";
import { MailFrame } from "../mail/MailFrame";
import { Pending } from "../ui/Pending";
import { ShowDraft } from "./operations";
import { hasRemote } from "./remote";
import { RichText } from "./RichText";
import { useMergedValue } from "./use-merged-value";

interface Props {
  editor: Editor;
  state: EditorState;
  readOnly: boolean;
  autoFocus: boolean;
}

export function Body(props: Props): ReactElement {
  const { t } = useTranslation("composer");
  const { status, draft, content } = props.state;
  const { body, bodyIsPlain } = content;
  const [loadsRemote, setLoadsRemote] = useState(false);
  const hidesPictures = useMemo(
    () => !bodyIsPlain && !loadsRemote && hasRemote(body),
    [body, bodyIsPlain, loadsRemote],
  );
  if (bodyIsPlain) return <PlainText {...props} />;

  // Until it is sent it may be edited again, and the editor holds the steps to undo. `html` has no remote pictures.
  const isOnlyShown = draft.status === "SENT" && status === "saved" && !loadsRemote;
  return (
    <>
      {hidesPictures && (
        <div className="hint">
          <ImageOff />
          <p>{t("body.remoteHidden")}</p>
          <button onClick={() => setLoadsRemote(true)}>{t("body.showPictures")}</button>
        </div>
      )}
      {isOnlyShown ? <SentText id={draft.id} /> : <RichText {...props} loadsRemote={loadsRemote} />}
    </>
  );
}

function SentText({ id }: { id: string }): ReactElement {
  const { t } = useTranslation("composer");
  const [{ data, error, fetching }, retry] = useQuery({ query: ShowDraft, variables: { id } });
  const failure = error ? explain(error) : t("body.deleted");
  return (
    <div className="sent-text">
      {data?.draft ? (
        <MailFrame
          html={data.draft.html}
          ownPictures={data.draft.attachments[0]?.link}
          remoteImages={false}
          onLoaded={() => undefined}
        />
      ) : (
        <Pending failure={fetching ? undefined : failure} onRetry={() => retry()} />
      )}
    </div>
  );
}

function PlainText({ editor, state, readOnly, autoFocus }: Props): ReactElement {
  const { t } = useTranslation("composer");
  const area = useMergedValue<HTMLTextAreaElement>(state.content.body);
  return (
    <textarea
      ref={area}
      aria-label={t("fields.message")}
      dir="auto"
      autoFocus={autoFocus}
      readOnly={readOnly}
      onInput={(event) => editor.edit({ body: event.currentTarget.value })}
    />
  );
}
