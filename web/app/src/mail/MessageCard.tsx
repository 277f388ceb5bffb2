import { Ellipsis, ImageOff, Scissors } from "lucide-react";
import { useEffect, useRef, useState, type ReactElement } from "react";
import { useQuery } from "urql";
import { ask, describe } from "../api/client";
import { useCompose } from "../composer/use-compose";
import type { SummaryFragment } from "../generated/graphql";
import { Avatar } from "../ui/Avatar";
import { Files, openLink } from "../ui/Files";
import { Menu } from "../ui/Menu";
import { Pending } from "../ui/Pending";
import { attempt } from "../ui/Snackbar";
import { Time } from "../ui/Time";
import { nameAndAddress, nameOf } from "../ui/words";
import { markShown } from "./actions";
import { MailFrame } from "./MailFrame";
import { FreshLinks, OpenMessage } from "./operations";
import { useShown } from "./use-shown";

const HEADERS = { TO: "To", CC: "Cc", BCC: "Bcc", REPLY_TO: "Reply to" };

function download(id: string): void {
  attempt(openLink(ask(FreshLinks, { id }).then(({ message }) => message?.source.link)));
}

interface Props {
  message: SummaryFragment;
  startsOpen: boolean;
  isInPlace: boolean;
  /** The card has its full height. */
  onSized: (id: string) => void;
}

export function MessageCard({ message, startsOpen, isInPlace, onSized }: Props): ReactElement {
  const { id, participants } = message;
  const [open, setOpen] = useState(startsOpen);
  useEffect(() => {
    if (!open) onSized(id);
  }, [open, id, onSized]);

  // Only once, so that marking it as unread holds.
  const [wasRead, setWasRead] = useState(false);
  if (message.seen && !wasRead) setWasRead(true);
  function onShown(): void {
    setWasRead(true);
    attempt(markShown(message));
  }

  const compose = useCompose();
  const from = participants.find(({ type }) => type === "FROM") ?? { label: null, address: "Unknown sender" };
  const items = [
    { label: "Reply", onChoose: () => compose.reply(id) },
    { label: "Reply all", onChoose: () => compose.reply(id, true) },
    { label: "Forward", onChoose: () => compose.forward(id) },
    { label: "Forward as attachment", onChoose: () => compose.forward(id, true) },
    { label: "Download", onChoose: () => download(id) },
  ];

  return (
    <article className="message" aria-label={`From ${nameOf(from)}`}>
      <header>
        <button className="sender" aria-expanded={open} onClick={() => setOpen(!open)}>
          <Avatar name={nameOf(from)} />
          <span>
            <strong dir="auto">{nameOf(from)}</strong>
            {/* Anyone can choose any name, so an open message always shows the address. */}
            <small dir="auto">{open ? from.label && from.address : message.excerpt}</small>
          </span>
          <Time value={message.receivedAt} whole={open} />
        </button>
        <Menu icon={Ellipsis} label="More" items={items} />
      </header>
      {open && (
        <>
          {Object.entries(HEADERS).map(([header, label]) => {
            const people = participants.filter(({ type }) => type === header).map(nameAndAddress);
            return people.length > 0 && <p key={header} className="recipients">{`${label}: ${people.join(", ")}`}</p>;
          })}
          <Body id={id} onSized={onSized} onShown={isInPlace && !wasRead ? onShown : undefined} />
        </>
      )}
    </article>
  );
}

function Body({ id, onSized, onShown }: { id: string; onSized: Props["onSized"]; onShown?: () => void }): ReactElement {
  const [remoteImages, setRemoteImages] = useState(false);
  const [{ data, error, fetching }, retry] = useQuery({ query: OpenMessage, variables: { id, remoteImages } });
  const [isLoaded, setLoaded] = useState(false);
  const hasFailed = !fetching && !data?.message;
  useEffect(() => {
    if (isLoaded || hasFailed) onSized(id);
  }, [isLoaded, hasFailed, id, onSized]);
  const text = useRef<HTMLDivElement>(null);
  useShown(text, isLoaded ? onShown : undefined);

  if (!data?.message) {
    const failure = error ? describe(error) : "This message was moved or deleted.";
    return <Pending failure={fetching ? undefined : failure} onRetry={() => retry()} />;
  }

  const { html, hasRemoteImages, attachments, truncated } = data.message;
  const linkOf = async (file: { id: string }): Promise<string | undefined> =>
    (await ask(FreshLinks, { id })).message?.attachments.find((one) => one.id === file.id)?.link;
  return (
    <>
      {truncated && (
        <div className="hint">
          <Scissors />
          <p>This message is too large to show whole. Some of its text or files are left out.</p>
          <button onClick={() => download(id)}>Download all of it</button>
        </div>
      )}
      {hasRemoteImages && !remoteImages && (
        <div className="hint">
          <ImageOff />
          <p>Remote pictures are hidden, as they tell the sender that you read this.</p>
          <button onClick={() => setRemoteImages(true)}>Show pictures</button>
        </div>
      )}
      <div ref={text}>
        <MailFrame
          html={html}
          ownPictures={attachments[0]?.link}
          remoteImages={remoteImages}
          onLoaded={() => setLoaded(true)}
        />
      </div>
      <Files files={attachments.filter(({ contentId }) => !contentId)} linkOf={linkOf} />
    </>
  );
}
