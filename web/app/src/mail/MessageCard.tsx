import { Ellipsis, Forward, Reply } from "lucide-react";
import { useEffect, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useCompose } from "../composer/use-compose";
import { ContinueDraft } from "../contents/ContinueDraft";
import { excerptOf } from "../contents/Encrypted";
import { useAppSettings } from "../preferences/app-settings";
import { useFilterItem } from "../rules/use-filter-item";
import { useRights } from "../shared-mailboxes/rights";
import { Avatar } from "../ui/Avatar";
import { Menu } from "../ui/Menu";
import { attempt } from "../ui/Snackbar";
import { Time } from "../ui/Time";
import { nameOf } from "../ui/words";
import { markShown } from "./actions";
import { headerLines, isForwarded, senderOf } from "./message-parts";
import { downloadSource, MessageBody } from "./MessageBody";
import { pictureSenderOf, setPictureSender } from "./picture-senders";
import type { Message } from "./use-conversation";

interface Props {
  message: Message;
  startsOpen: boolean;
  isInPlace: boolean;
  remoteImages: boolean;
  onPictures: (isShown: boolean) => void;
  onPrint: () => void;
  /** The card has its full height. */
  onSized: (id: string) => void;
}

export function MessageCard(props: Props): ReactElement {
  const { t } = useTranslation("mail");
  const { message, startsOpen, isInPlace, remoteImages, onPictures, onPrint, onSized } = props;
  const { id } = message;
  const [open, setOpen] = useState(startsOpen);
  useEffect(() => {
    if (!open) onSized(id);
  }, [open, id, onSized]);

  // Only once, so that marking it as unread holds.
  const [wasRead, setWasRead] = useState(false);
  if (message.seen && !wasRead) setWasRead(true);
  function onShown(): void {
    setWasRead(true);
    markShown(message);
  }

  const compose = useCompose();
  const { t: contents } = useTranslation("contents");
  const isDraft = message.mailbox.role === "DRAFTS";
  const from = senderOf(message) ?? { address: t("reader.unknownSender") };
  const { mayChangeIn, maySendFrom } = useRights();
  const maySend = maySendFrom(message.mailbox);
  const answers = [
    { label: t("reader.reply"), onChoose: () => compose.reply(id) },
    { label: t("reader.replyAll"), onChoose: () => compose.reply(id, true) },
    { label: t("reader.forward"), onChoose: () => compose.forward(id) },
    { label: t("reader.forwardAttached"), onChoose: () => compose.forward(id, true) },
    ...(isDraft ? [] : [{ label: contents("editAsNew"), onChoose: () => compose.edit(id) }]),
  ];
  const items = [
    ...(maySend ? answers : []),
    ...useFilterItem(message),
    { label: t("reader.print"), onChoose: onPrint },
    { label: t("reader.download"), onChoose: () => downloadSource(id) },
  ];
  const address = pictureSenderOf(message);
  const { pictureSenders } = useAppSettings();
  if (address && pictureSenders.includes(address)) {
    const forget = (): void => {
      onPictures(false);
      attempt(setPictureSender(address, false));
    };
    items.push({ label: t("pictures.forget"), onChoose: forget });
  }

  return (
    <article className="message" aria-label={t("reader.from", { name: nameOf(from) })}>
      <header>
        <button className="sender" aria-expanded={open} onClick={() => setOpen(!open)}>
          <Avatar name={nameOf(from)} />
          <span>
            <strong dir="auto">{nameOf(from)}</strong>
            {/* Anyone can choose any name, so an open message always shows the address. */}
            <small dir="auto">{open ? from.label && from.address : excerptOf(message)}</small>
          </span>
          {message.answered && <Reply role="img" aria-label={t("marks.answered")} />}
          {isForwarded(message) && <Forward role="img" aria-label={t("marks.forwarded")} />}
          <Time value={message.receivedAt} whole={open} />
        </button>
        <Menu icon={Ellipsis} label={t("reader.more")} items={items} />
      </header>
      {open && (
        <>
          {headerLines(message, ["TO", "CC", "BCC", "REPLY_TO"]).map((line) => (
            <p key={line} className="recipients">
              {line}
            </p>
          ))}
          {isDraft && maySend && <ContinueDraft messageId={id} />}
          <MessageBody
            id={id}
            maySend={maySend}
            pictureSender={address}
            remoteImages={remoteImages}
            onPictures={() => onPictures(true)}
            onSized={onSized}
            onShown={isInPlace && !wasRead && mayChangeIn(message.mailbox) ? onShown : undefined}
          />
        </>
      )}
    </article>
  );
}
