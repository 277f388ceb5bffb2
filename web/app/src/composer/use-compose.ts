import { useLocation } from "wouter";
import { mutate, postern } from "../api/client";
import type { ParticipantInput } from "../generated/graphql";
import { useMe } from "../shell/me";
import { attemptOnce } from "../ui/Snackbar";
import { draftOf } from "./actions";
import { preloadComposer } from "./load";
import { addressOfDraft } from "./on-screen";
import { StartDraft, StartForward, StartReply } from "./operations";
import { withOwnLeadIn } from "./quote";
import { signatureOf } from "./signature";
import { textToHtml } from "./text";
import { noteUntouched } from "./untouched";

interface Compose {
  fresh: (participants?: ParticipantInput[]) => void;
  reply: (messageId: string, all?: boolean) => void;
  forward: (messageId: string, asAttachment?: boolean) => void;
}

interface Started {
  id: string;
  revision: number;
}

const EMPTY_LINE = textToHtml("");

/** The ways to start a draft. Each makes it rich text, signs it and opens it. */
export function useCompose(): Compose {
  const { identities, defaultIdentity } = useMe();
  const [, navigate] = useLocation();

  function start(create: () => Promise<Started>): void {
    attemptOnce("compose", async () => {
      preloadComposer();
      const { id, revision } = await create();
      noteUntouched(id, revision);
      navigate(addressOfDraft(id));
    });
  }

  /** The gateway has written the quote, in the format of the original. */
  async function prepared(draft: Started): Promise<Started> {
    const code = await import("./rich-body").catch(() => undefined);
    // The composer will say that it could not be loaded.
    if (!code) return draft;
    const editor = await postern.drafts.open(draft.id);
    const { content } = editor.state;
    const quote = content.bodyIsPlain ? textToHtml(content.body.replace(/^\n|\n$/g, "")) : content.body;
    const body = EMPTY_LINE + signatureOf(identities, content, false) + withOwnLeadIn(quote);
    editor.edit({ bodyIsPlain: false, body: code.respelled(body) });
    await editor.flush();
    editor.close();
    return editor.state.draft;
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
      start(async () => draftOf((await mutate(StartDraft, { input })).draftCreate));
    },
    reply: (messageId, all = false) =>
      start(async () => prepared(draftOf((await mutate(StartReply, { messageId, all })).draftReply))),
    forward: (messageId, asAttachment = false) =>
      start(async () => prepared(draftOf((await mutate(StartForward, { messageId, asAttachment })).draftForward))),
  };
}
