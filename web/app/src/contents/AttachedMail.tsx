import { ChevronDown, ChevronRight, Ellipsis } from "lucide-react";
import { useState, type ReactElement, type ReactNode } from "react";
import { useTranslation } from "react-i18next";
import { useQuery } from "urql";
import { describe } from "../api/client";
import { useCompose } from "../composer/use-compose";
import { formatDateTime } from "../i18n/format";
import { headerLines, type MessageFile } from "../mail/message-parts";
import { Menu } from "../ui/Menu";
import { Pending } from "../ui/Pending";
import { OpenAttached } from "./operations";

export function isMail({ contentType, fileName }: MessageFile): boolean {
  return /^message\/(rfc822|global)(;|$)/i.test(contentType) || /\.eml$/i.test(fileName);
}

interface Props {
  file: MessageFile;
  maySend: boolean;
  onDownload: () => void;
  /** Its text and its own files. */
  body: (remoteImages: boolean, onPictures: () => void) => ReactNode;
}

/** Loaded only once it is opened, since a digest can hold hundreds. */
export function AttachedMail({ file: { id, fileName }, maySend, onDownload, body }: Props): ReactElement {
  const { t } = useTranslation("mail");
  const { t: own } = useTranslation("contents");
  const [isOpen, setOpen] = useState(false);
  // Anyone can write any sender into an attached mail, so no sender's pictures load by themselves.
  const [remoteImages, setRemoteImages] = useState(false);
  const [{ data, error, fetching }, retry] = useQuery({ query: OpenAttached, variables: { id }, pause: !isOpen });
  const message = data?.message;
  const compose = useCompose();
  const answers = [
    { label: t("reader.reply"), onChoose: () => compose.reply(id) },
    { label: t("reader.forward"), onChoose: () => compose.forward(id) },
    { label: own("editAsNew"), onChoose: () => compose.edit(id) },
  ];
  const items = [...(maySend ? answers : []), { label: t("reader.download"), onChoose: onDownload }];
  const failure = error ? describe(error) : data && own("attached.unreadable");

  return (
    <div className="attached-mail" role="group" aria-label={own("attached.label", { name: fileName })}>
      <header>
        <button className="quiet" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          {isOpen ? <ChevronDown /> : <ChevronRight />} <span>{own("attached.label", { name: fileName })}</span>
        </button>
        <Menu icon={Ellipsis} label={own("attached.more")} items={items} />
      </header>
      {isOpen && !message && <Pending failure={fetching ? undefined : failure} onRetry={() => retry()} />}
      {isOpen && message && (
        <div>
          <h3 dir="auto">{message.subject || t("noSubject")}</h3>
          {headerLines(message, ["FROM", "TO", "CC", "BCC", "REPLY_TO"]).map((line) => (
            <p key={line}>{line}</p>
          ))}
          {message.sentAt && <p>{t("headers.date", { date: formatDateTime(message.sentAt) })}</p>}
          {body(remoteImages, () => setRemoteImages(true))}
        </div>
      )}
    </div>
  );
}
