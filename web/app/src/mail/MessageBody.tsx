import { ImageOff, Scissors } from "lucide-react";
import { useEffect, useRef, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useQuery } from "urql";
import { ask, describe } from "../api/client";
import { AttachedMail, isMail } from "../contents/AttachedMail";
import { Encrypted } from "../contents/Encrypted";
import { InvitationCard } from "../contents/InvitationCard";
import { Unsubscribe } from "../contents/Unsubscribe";
import { Files, openLink } from "../ui/Files";
import { Pending } from "../ui/Pending";
import { attempt } from "../ui/Snackbar";
import { bodyAhead } from "./ahead";
import { MailFrame } from "./MailFrame";
import { isFile } from "./message-parts";
import { FreshLinks, OpenMessage } from "./operations";
import { setPictureSender } from "./picture-senders";
import { useShown } from "./use-shown";

export function downloadSource(id: string): void {
  attempt(openLink(ask(FreshLinks, { id }).then(({ message }) => message?.source.link)));
}

interface Props {
  id: string;
  /** From the account that has it. */
  maySend: boolean;
  /** The address whose pictures can be allowed for good. */
  pictureSender?: string;
  remoteImages: boolean;
  onPictures: () => void;
  /** It is a file of another mail, and so was sent to someone else. */
  isAttached?: boolean;
  onSized?: (id: string) => void;
  onShown?: () => void;
}

/** The text and the files of an open message. */
export function MessageBody(props: Props): ReactElement {
  const { id, maySend, pictureSender, remoteImages, isAttached, onPictures, onSized, onShown } = props;
  const { t } = useTranslation("mail");
  const [ahead] = useState(() => ({ data: bodyAhead(id, remoteImages), remoteImages }));
  const isAhead = Boolean(ahead.data) && ahead.remoteImages === remoteImages;
  const [asked, retry] = useQuery({ query: OpenMessage, variables: { id, remoteImages }, pause: isAhead });
  const { error, fetching, operation } = asked;
  // Until the next answer is there, the frame still holds the last one.
  const { data, remoteImages: hasPictures = false } =
    ahead.data && (isAhead || !asked.data) ? ahead : { data: asked.data, remoteImages: operation?.variables.remoteImages };
  const [isFrameLoaded, setLoaded] = useState(false);
  const isLoaded = isFrameLoaded || Boolean(data?.message?.encrypted);
  const [brokenIds, setBrokenIds] = useState<string[]>([]);
  const hasFailed = !fetching && !data?.message;
  useEffect(() => {
    if (isLoaded || hasFailed) onSized?.(id);
  }, [isLoaded, hasFailed, id, onSized]);
  const text = useRef<HTMLDivElement>(null);
  useShown(text, isLoaded ? onShown : undefined);

  if (!data?.message) {
    const failure = error ? describe(error) : t("reader.gone");
    return <Pending failure={fetching ? undefined : failure} onRetry={() => retry()} />;
  }

  const { html, hasRemoteImages, attachments, truncated, encrypted, invitation, unsubscribe } = data.message;
  const files = attachments.filter((file) => isFile(file) || brokenIds.includes(file.id));
  const linkOf = async (file: { id: string }): Promise<string | undefined> =>
    (await ask(FreshLinks, { id })).message?.attachments.find((one) => one.id === file.id)?.link;
  /** One of the mail's own pictures that the browser cannot show becomes a file. */
  function onBroken(src: string): boolean {
    const pathOf = (link: string): string => new URL(link, location.href).pathname;
    const file = attachments.find(({ link }) => pathOf(link) === pathOf(src));
    if (file) setBrokenIds((ids) => [...ids, file.id]);
    return Boolean(file);
  }
  return (
    <>
      {unsubscribe && maySend && !isAttached && <Unsubscribe messageId={id} exit={unsubscribe} />}
      {truncated && (
        <div className="hint">
          <Scissors />
          <p>{t("reader.truncated")}</p>
          <button onClick={() => downloadSource(id)}>{t("reader.downloadAll")}</button>
        </div>
      )}
      {hasRemoteImages && !remoteImages && (
        <div className="hint">
          <ImageOff />
          <p>{t("pictures.hidden")}</p>
          <button onClick={onPictures}>{t("pictures.show")}</button>
          {pictureSender && (
            <button title={pictureSender} onClick={() => attempt(setPictureSender(pictureSender, true))}>
              {t("pictures.always")}
            </button>
          )}
        </div>
      )}
      <div ref={text}>
        {invitation && <InvitationCard messageId={id} meeting={invitation} maySend={maySend} />}
        {encrypted ? (
          <Encrypted />
        ) : (
          <MailFrame
            html={html}
            ownPictures={attachments[0]?.link}
            remoteImages={hasPictures}
            onLoaded={() => setLoaded(true)}
            onBroken={onBroken}
          />
        )}
      </div>
      <Files files={files.filter((file) => !isMail(file))} linkOf={linkOf} />
      {files.filter(isMail).map((file) => (
        <AttachedMail
          key={file.id}
          file={file}
          maySend={maySend}
          onDownload={() => attempt(openLink(linkOf(file)))}
          body={(loads, allow) => (
            <MessageBody id={file.id} maySend={maySend} isAttached remoteImages={loads} onPictures={allow} />
          )}
        />
      ))}
    </>
  );
}
