import { useLocation } from "wouter";
import { mutate, postern } from "../api/client";
import type { ParticipantInput } from "../generated/graphql";
import { addressOf, currentPlace } from "../mail/place";
import { useMe } from "../shell/me";
import { attempt } from "../ui/Snackbar";
import { idOf } from "./actions";
import { StartDraft, StartForward, StartReply } from "./operations";
import { respelled } from "./rich-body";
import { signatureOf } from "./signature";
import { textToHtml } from "./text";

interface Compose {
  fresh: (participants?: ParticipantInput[]) => void;
  reply: (messageId: string, all?: boolean) => void;
  forward: (messageId: string, asAttachment?: boolean) => void;
}

const EMPTY_LINE = textToHtml("");

/** A double click makes one draft. */
let isStarting = false;

/** The address that shows a draft: beside the mail that is on the screen, or else among the drafts. */
export function addressOfDraft(id: string): string {
  return location.pathname === "/mail" ? addressOf({ ...currentPlace(), draft: id }) : `/drafts/${id}`;
}

/** The ways to start a draft. Each makes it rich text, signs it and opens it. */
export function useCompose(): Compose {
  const { identities, defaultIdentity } = useMe();
  const [, navigate] = useLocation();

  function start(create: () => Promise<string>): void {
    if (isStarting) return;
    isStarting = true;
    attempt(
      create()
        .then((id) => navigate(addressOfDraft(id)))
        .finally(() => (isStarting = false)),
    );
  }

  /** The gateway has written the quote, in the format of the original. */
  async function prepared(id: string): Promise<string> {
    const editor = await postern.drafts.open(id);
    const { content } = editor.state;
    const quote = content.bodyIsPlain ? textToHtml(content.body.replace(/^\n|\n$/g, "")) : content.body;
    editor.edit({ bodyIsPlain: false, body: respelled(EMPTY_LINE + signatureOf(identities, content, false) + quote) });
    await editor.flush();
    editor.close();
    return id;
  }

  return {
    fresh(participants) {
      const sender = { identityId: defaultIdentity.id, alias: null };
      const input = {
        ...sender,
        participants,
        bodyIsPlain: false,
        body: EMPTY_LINE + signatureOf(identities, sender, false),
      };
      start(async () => idOf((await mutate(StartDraft, { input })).draftCreate));
    },
    reply: (messageId, all = false) =>
      start(async () => prepared(idOf((await mutate(StartReply, { messageId, all })).draftReply))),
    forward: (messageId, asAttachment = false) =>
      start(async () => prepared(idOf((await mutate(StartForward, { messageId, asAttachment })).draftForward))),
  };
}
