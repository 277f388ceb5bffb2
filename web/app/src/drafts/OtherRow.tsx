import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useCompose } from "../composer/use-compose";
import { excerptOf } from "../contents/Encrypted";
import type { OtherDraftFragment } from "../generated/graphql";
import { Time } from "../ui/Time";
import { nameOf } from "../ui/words";

/** Another program's draft. Opening it makes one of ours from it. */
export function OtherRow({ message }: { message: OtherDraftFragment }): ReactElement {
  const { t } = useTranslation("drafts");
  const compose = useCompose();
  const recipients = message.participants.filter(({ type }) => type === "TO" || type === "CC" || type === "BCC");
  return (
    <li>
      <button className="row" onClick={() => compose.resume(message.id)}>
        <span className="who">{recipients.map(nameOf).join(", ") || t("noRecipient")}</span>
        <Time value={message.receivedAt} />
        <strong>{message.subject || t("noSubject")}</strong>
        <span className="tag">{t("others.tag")}</span>
        <span className="excerpt">{excerptOf(message)}</span>
      </button>
    </li>
  );
}
