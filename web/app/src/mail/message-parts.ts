// What the list, the reading pane and a printout say of a message.

import type { OpenMessageQuery, ParticipantType, SummaryFragment } from "../generated/graphql";
import { textsOf } from "../i18n/language";
import { nameAndAddress } from "../ui/words";

const t = textsOf("mail");

export type MessageFile = NonNullable<OpenMessageQuery["message"]>["attachments"][number];

/** The gateway serves any other type as a download. */
const PICTURE = /^image\/(png|jpeg|gif|webp|avif|bmp)\b/i;

export function isForwarded({ keywords }: SummaryFragment): boolean {
  return keywords.some((keyword) => keyword.toLowerCase() === "$forwarded");
}

export function senderOf({ participants }: SummaryFragment): { label?: string | null; address: string } | undefined {
  return participants.find(({ type }) => type === "FROM");
}

/** A line for each of these headers that the message has, such as "To: Bo <bo@example.org>". */
export function headerLines(
  { participants }: Pick<SummaryFragment, "participants">,
  headers: ParticipantType[],
): string[] {
  return headers.flatMap((header) => {
    const people = participants.filter(({ type }) => type === header).map(nameAndAddress);
    return people.length ? [t(`headers.${header}`, { people: people.join(", ") })] : [];
  });
}

/** Whether the person gets it as a file, since the text cannot show it. */
export function isFile({ contentId, contentType }: MessageFile): boolean {
  return !contentId || !PICTURE.test(contentType);
}
