import { CalendarDays, CalendarX } from "lucide-react";
import { useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { accepted, mutate } from "../api/client";
import { reload } from "../api/feed";
import { useLiveQuery } from "../api/use-live-query";
import type { InvitationAnswer, MeetingFragment } from "../generated/graphql";
import { ActionButton } from "../ui/ActionButton";
import { Alert } from "../ui/Alert";
import { TextField } from "../ui/Form";
import { useAction } from "../ui/use-action";
import { nameAndAddress } from "../ui/words";
import { repetitionOf, spanOf } from "./meeting-time";
import { AnswerInvitation, OwnAnswer } from "./operations";

const ANSWERS = ["ACCEPTED", "TENTATIVE", "DECLINED"] as const;

interface Props {
  messageId: string;
  meeting: MeetingFragment;
  maySend: boolean;
}

export function InvitationCard({ messageId, meeting, maySend }: Props): ReactElement {
  const { t } = useTranslation("contents");
  const { method, organizer, attendees, description } = meeting;
  // An answer to another mail, or in another tab, changes these.
  const { data } = useLiveQuery(OwnAnswer, { id: messageId }, "GROUPWARE_OBJECT");
  const { outdated, answer } = data?.message?.invitation ?? meeting;

  const facts = [
    ["when", spanOf(meeting)],
    ["series", repetitionOf(meeting)],
    ["where", meeting.location],
    ["organizer", organizer && nameAndAddress(organizer)],
  ] as const;
  const people = (
    <ul>
      {attendees.map((one, n) => (
        <li key={n}>{t(`meeting.attendee.${one.answer ?? "none"}`, { name: nameAndAddress(one) })}</li>
      ))}
    </ul>
  );
  const isCancelled = method === "CANCEL";
  return (
    <div className="invitation" role="group" aria-label={t(`meeting.methods.${method}`)}>
      <header>
        {isCancelled ? <CalendarX /> : <CalendarDays />}
        <h3 dir="auto">{meeting.summary || t("meeting.untitled")}</h3>
        <span className={isCancelled ? "tag bad" : "tag"}>{t(`meeting.methods.${method}`)}</span>
      </header>
      {outdated && <p className="bad">{t("meeting.outdated")}</p>}
      {isCancelled && !outdated && (
        <p className="bad">{t(meeting.recurrenceId ? "meeting.oneCancelled" : "meeting.cancelled")}</p>
      )}
      {method === "REPLY" && people}
      <dl>
        {facts.map(
          ([name, text]) =>
            text && (
              <div key={name}>
                <dt>{t(`meeting.${name}`)}</dt>
                <dd dir="auto">{text}</dd>
              </div>
            ),
        )}
      </dl>
      {method !== "REPLY" && attendees.length > 0 && (
        <details>
          <summary>{t("meeting.attendees", { count: attendees.length })}</summary>
          {people}
        </details>
      )}
      {description?.trim() && (
        <details>
          <summary>{t("meeting.description")}</summary>
          <p dir="auto">{description.trim()}</p>
        </details>
      )}
      {method === "REQUEST" && organizer && !outdated && maySend && (
        <Answers messageId={messageId} to={organizer.address} given={answer} />
      )}
    </div>
  );
}

interface AnswersProps {
  messageId: string;
  to: string;
  given: InvitationAnswer | null;
}

function Answers({ messageId, to, given }: AnswersProps): ReactElement {
  const { t } = useTranslation("contents");
  const [comment, setComment] = useState<string>();
  // It stands until the gateway's has changed, so that a second click sends no second mail.
  const [sent, setSent] = useState<{ answer: InvitationAnswer; over: InvitationAnswer | null }>();
  if (sent && sent.over !== given) setSent(undefined);
  const current = sent?.answer ?? given;
  const action = useAction(() => reload("GROUPWARE_OBJECT"));

  async function send(answer: InvitationAnswer): Promise<void> {
    if (answer === current && !comment?.trim()) return;
    accepted((await mutate(AnswerInvitation, { messageId, answer, comment: comment?.trim() })).invitationReply);
    setSent({ answer, over: given });
    setComment((now) => (now === comment ? undefined : now));
  }
  return (
    <>
      {comment !== undefined && (
        <TextField
          label={t("answer.comment")}
          value={comment}
          maxLength={4000}
          autoFocus
          onChange={({ target }) => setComment(target.value)}
        />
      )}
      <div className="buttons">
        {ANSWERS.map((answer) => (
          <ActionButton
            key={answer}
            className={answer === current ? "primary" : undefined}
            aria-pressed={answer === current}
            action={action}
            work={() => send(answer)}
          >
            {t(`answer.${answer}`)}
          </ActionButton>
        ))}
        {comment === undefined && (
          <button className="quiet" onClick={() => setComment("")}>
            {t("answer.addComment")}
          </button>
        )}
      </div>
      <Alert>{action.failure}</Alert>
      <small role="status">
        {current && `${t(`answer.given.${current}`)} `}
        {t("answer.goesTo", { address: to })}
      </small>
    </>
  );
}
