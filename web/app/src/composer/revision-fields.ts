import type { Attachment, Participant } from "postern-client";
import type { Field } from "../history/Version";
import { textsOf } from "../i18n/language";
import type { Me } from "../shell/me";
import { nameAndAddress } from "../ui/words";
import { htmlToText } from "./text";

const t = textsOf("composer");

interface Snapshot {
  identity: { id: string };
  alias?: string;
  subject: string;
  body: string;
  bodyIsPlain: boolean;
  participants: Participant[];
  attachments: Pick<Attachment, "fileName">[];
}

/** A revision of a draft, as the history shows it. */
export function fieldsOfDraft(snapshot: unknown, { identities }: Me): Field[] {
  const { identity, alias, subject, body, bodyIsPlain, participants, attachments } = snapshot as Snapshot;
  const sender = alias ?? identities.find(({ id }) => id === identity.id)?.identifier ?? t("fields.removedAccount");
  return [
    { label: t("fields.from"), value: [sender] },
    ...(["TO", "CC", "BCC"] as const).map((type) => ({
      label: t(`fields.${type}`),
      value: participants.filter((person) => person.type === type).map(nameAndAddress),
    })),
    { label: t("fields.subject"), value: subject },
    { label: t("fields.message"), value: (bodyIsPlain ? body : htmlToText(body)).trim() },
    { label: t("files.title"), value: attachments.map(({ fileName }) => fileName) },
  ];
}
