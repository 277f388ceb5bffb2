import { Forward, MailX, Printer, Reply, ReplyAll } from "lucide-react";
import { useCallback, useRef, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link, useLocation } from "wouter";
import { reloadMail } from "../api/feed";
import { useCompose } from "../composer/use-compose";
import { useAppSettings } from "../preferences/app-settings";
import { useRights } from "../shared-mailboxes/rights";
import { Back } from "../ui/Back";
import { IconButton } from "../ui/IconButton";
import { Pending } from "../ui/Pending";
import { attemptOnce } from "../ui/Snackbar";
import { useKeys } from "../ui/use-keys";
import { ActionButtons } from "./ActionButtons";
import type { Conversation as Row } from "./conversations";
import { LabelChips } from "./LabelChips";
import { MessageCard } from "./MessageCard";
import { loadsPictures } from "./picture-senders";
import { usePlace } from "./place";
import { print } from "./print";
import type { Target } from "./targets";
import { loadBack, startsOpen, useConversation, type Message, type Opened } from "./use-conversation";
import { useOpeningScroll } from "./use-opening-scroll";
import { usePrintKey } from "./use-print-key";
import { useBodyAtOnce, useReadAhead } from "./use-read-ahead";

interface Props {
  /** Its row, if the list has one. */
  listed?: Target;
  /** The row that is likely to be opened after it. */
  next?: Row;
  hasKeys: boolean;
  onGone: (ids: string[]) => void;
}

/** The reading pane: a message within its conversation. */
export function Reader({ id, row, ...props }: Props & { id: string; row?: Row }): ReactElement {
  const { t } = useTranslation("mail");
  const { opened, failure, showEarlier } = useConversation(id);
  useBodyAtOnce(id, row);
  const back = usePlace().to({ open: undefined });
  if (opened) return <Conversation opened={opened} back={back} failure={failure} onEarlier={showEarlier} {...props} />;
  return (
    <div className="blank">
      {opened === null && !failure ? (
        <>
          <MailX />
          <p role="status">{t("reader.gone")}</p>
        </>
      ) : (
        <Pending failure={failure} onRetry={reloadMail} />
      )}
      {(opened === null || failure) && <Link to={back}>{t("reader.back")}</Link>}
    </div>
  );
}

interface ConversationProps extends Props {
  opened: Opened;
  back: string;
  failure?: string;
  onEarlier: () => void;
}

/** What the pane's buttons act on. The person's own answers stay in Sent, unless the list's row has them too. */
function targetOf(opened: Opened, listed?: Target): Target {
  const { mailbox } = opened.message;
  const here = (messages: Message[]): Message[] => messages.filter((one) => one.mailbox.id === mailbox.id);
  // Nothing is erased that the list did not count.
  if (listed && (listed.earlier || mailbox.role === "TRASH")) return listed;
  const messages = [...(listed?.messages ?? []), ...here(opened.messages)];
  if (listed || !opened.hasEarlier) return { messages };
  return { messages, earlier: { count: 0, unreadCount: 0, load: async () => here((await loadBack(opened)).messages) } };
}

function Conversation(props: ConversationProps): ReactElement {
  const { t } = useTranslation("mail");
  const { opened, listed, next, back, failure, hasKeys, onGone, onEarlier } = props;
  const { message, messages } = opened;
  const [, navigate] = useLocation();
  const { search } = usePlace().place;
  const compose = useCompose();
  const subject = messages[0]?.subject || t("noSubject");

  // A message is in its place once all before it have their full height. Until then it may be on the screen by chance.
  const [sized, setSized] = useState<ReadonlySet<string>>(new Set());
  const onSized = useCallback((id: string) => setSized((ids) => (ids.has(id) ? ids : new Set(ids).add(id))), []);
  const firstUnsized = messages.findIndex(({ id }) => !sized.has(id));

  const pane = useRef<HTMLDivElement>(null);
  const [start] = useState(search ? message : (messages.find(({ seen }) => !seen) ?? message));
  const startIndex = messages.findIndex(({ id }) => id === start.id);
  useOpeningScroll(pane, startIndex, firstUnsized < 0);

  // Only once this one can be read, so that it has the link to itself.
  useReadAhead(sized.has(start.id) ? next : undefined);

  const { pictureSenders } = useAppSettings();
  const [withPictures, setWithPictures] = useState<string[]>([]);
  const remoteImages = (one: Message): boolean => withPictures.includes(one.id) || loadsPictures(one, pictureSenders);

  const printout = useRef<HTMLDivElement>(null);
  /** Without a message, the whole conversation. */
  function printSome(only?: Message): void {
    attemptOnce(`print ${message.id}`, async () => {
      const some = only ? [only] : (await loadBack(opened)).messages;
      const all = some.map((one) => ({ message: one, remoteImages: remoteImages(one) }));
      if (printout.current) await print(printout.current, some[0]?.subject || t("noSubject"), all);
    });
  }
  const printAll = (): void => printSome();
  usePrintKey(printAll);

  const { id: lastId } = messages.findLast(({ mailbox }) => mailbox.id === message.mailbox.id) ?? message;
  const answers = {
    r: () => compose.reply(lastId),
    a: () => compose.reply(lastId, true),
    f: () => compose.forward(lastId),
  };
  const maySend = useRights().maySendFrom(message.mailbox);
  useKeys({ ...(maySend && answers), p: printAll });

  return (
    <section className="reader" aria-label={t("reader.label")}>
      <header className="toolbar">
        <Back to={back} />
        <ActionButtons
          targets={[targetOf(opened, listed)]}
          hasKeys={hasKeys}
          onGone={onGone}
          onUnread={() => navigate(back)}
        />
        <IconButton icon={Printer} label={t("reader.printAll")} className="last" onClick={printAll} />
      </header>
      <div ref={printout} className="printout" aria-hidden {...{ inert: "" }} />
      <div ref={pane} className="messages">
        <h2 dir="auto">{subject}</h2>
        <LabelChips messages={messages} />
        {failure && <Pending failure={failure} onRetry={reloadMail} />}
        {opened.hasEarlier && (
          <button className="earlier" onClick={onEarlier}>
            {t("reader.earlier")}
          </button>
        )}
        {messages.map((one, n) => (
          <MessageCard
            key={one.id}
            message={one}
            startsOpen={startsOpen(one, opened)}
            isInPlace={firstUnsized < 0 || n < firstUnsized}
            remoteImages={remoteImages(one)}
            onPictures={(isShown) =>
              setWithPictures((ids) => (isShown ? [...ids, one.id] : ids.filter((id) => id !== one.id)))
            }
            onPrint={() => printSome(one)}
            onSized={onSized}
          />
        ))}
        {maySend && (
          <div className="buttons">
            <button onClick={answers.r}>
              <Reply /> {t("reader.reply")}
            </button>
            <button onClick={answers.a}>
              <ReplyAll /> {t("reader.replyAll")}
            </button>
            <button onClick={answers.f}>
              <Forward /> {t("reader.forward")}
            </button>
          </div>
        )}
      </div>
    </section>
  );
}
