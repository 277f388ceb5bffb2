import { Forward, MailX, Reply, ReplyAll } from "lucide-react";
import { useCallback, useRef, useState, type ReactElement } from "react";
import { Link, useLocation } from "wouter";
import { useLiveQuery } from "../api/use-live-query";
import { useCompose } from "../composer/use-compose";
import type { OpenConversationQuery } from "../generated/graphql";
import { Back } from "../ui/Back";
import { Pending } from "../ui/Pending";
import { useKeys } from "../ui/use-keys";
import { ActionButtons } from "./ActionButtons";
import { MessageCard } from "./MessageCard";
import { OpenConversation } from "./operations";
import { usePlace } from "./place";
import { useOpeningScroll } from "./use-opening-scroll";

interface Props {
  hasKeys: boolean;
  onGone: (ids: string[]) => void;
}

/** The reading pane: a message within its conversation. */
export function Reader({ id, ...props }: Props & { id: string }): ReactElement {
  const { data, failure } = useLiveQuery(OpenConversation, { id }, "MAIL");
  const back = usePlace().to({ open: undefined });
  if (data?.message) return <Conversation message={data.message} back={back} failure={failure} {...props} />;
  return (
    <div className="blank">
      {data && !failure ? (
        <>
          <MailX />
          <p role="status">This message was moved or deleted.</p>
        </>
      ) : (
        <Pending failure={failure} />
      )}
      {(data ?? failure) && <Link to={back}>Back to the list</Link>}
    </div>
  );
}

type Opened = NonNullable<OpenConversationQuery["message"]>;

function Conversation(props: Props & { message: Opened; back: string; failure?: string }): ReactElement {
  const { message, back, failure, hasKeys, onGone } = props;
  const [, navigate] = useLocation();
  const compose = useCompose();
  const { conversation } = message;
  const messages = conversation.some(({ id }) => id === message.id) ? conversation : [...conversation, message];

  // A message is in its place once all before it have their full height. Until then it may be on the screen by chance.
  const [sized, setSized] = useState<ReadonlySet<string>>(new Set());
  const onSized = useCallback((id: string) => setSized((ids) => (ids.has(id) ? ids : new Set(ids).add(id))), []);
  const firstUnsized = messages.findIndex(({ id }) => !sized.has(id));

  const pane = useRef<HTMLDivElement>(null);
  const [start] = useState(messages.find(({ seen }) => !seen) ?? message);
  const startIndex = messages.findIndex(({ id }) => id === start.id);
  useOpeningScroll(pane, startIndex, sized.size, firstUnsized < 0);

  // The person's own answers are in Sent, and stay there when the conversation is moved.
  const here = messages.filter(({ mailbox }) => mailbox.id === message.mailbox.id);
  const { id: lastId } = here.at(-1) ?? message;
  const answers = {
    r: () => compose.reply(lastId),
    a: () => compose.reply(lastId, true),
    f: () => compose.forward(lastId),
  };
  useKeys(answers);

  return (
    <section className="reader" aria-label="Conversation">
      <header className="toolbar">
        <Back to={back} />
        <ActionButtons conversations={[here]} hasKeys={hasKeys} onGone={onGone} onUnread={() => navigate(back)} />
      </header>
      <div ref={pane} className="messages">
        <h2 dir="auto">{messages[0]?.subject || "No subject"}</h2>
        {failure && <Pending failure={failure} />}
        {messages.map((one, n) => (
          <MessageCard
            key={one.id}
            message={one}
            startsOpen={!one.seen || one.id === message.id || n === messages.length - 1}
            isInPlace={firstUnsized < 0 || n < firstUnsized}
            onSized={onSized}
          />
        ))}
        <div className="buttons">
          <button onClick={answers.r}>
            <Reply /> Reply
          </button>
          <button onClick={answers.a}>
            <ReplyAll /> Reply all
          </button>
          <button onClick={answers.f}>
            <Forward /> Forward
          </button>
        </div>
      </div>
    </section>
  );
}
