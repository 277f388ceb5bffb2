import { useLocation } from "wouter";
import { mutate, postern } from "../api/client";
import { findContinuation, newContinuationId } from "../drafts/continuations";
import type { ParticipantInput } from "../generated/graphql";
import { useMe } from "../shell/me";
import { attemptOnce } from "../ui/Snackbar";
import { withoutKeys } from "../ui/use-keys";
import { draftOf } from "./actions";
import { preloadComposer } from "./load";
import { addressOfDraft } from "./on-screen";
import { StartDraft, StartForward, StartFromMessage, StartReply } from "./operations";
import { withOwnLeadIn } from "./quote";
import { hasRichSignature, signatureOf } from "./signature";
import { textToHtml } from "./text";
import { noteUntouched } from "./untouched";

interface Compose {
  fresh: (participants?: ParticipantInput[]) => void;
  reply: (messageId: string, all?: boolean) => void;
  forward: (messageId: string, asAttachment?: boolean) => void;
  /** Any mail, as a new one. */
  edit: (messageId: string) => void;
  /** Goes on with another program's draft. */
  resume: (messageId: string) => void;
}

interface Started {
  id: string;
  /** Absent for a draft that the person had already. */
  revision?: number;
}

const EMPTY_LINE = textToHtml("");

/** If it cannot be loaded, the composer will say so. */
function editorCode(): Promise<typeof import("./rich-body") | undefined> {
  return import("./rich-body").catch(() => undefined);
}

async function fromMessage(messageId: string, id?: string): Promise<Started> {
  return draftOf((await mutate(StartFromMessage, { messageId, id })).draftFromMessage);
}

/** The ways to start a draft. Each opens it. Where the text is new, it is rich and signed. */
export function useCompose(): Compose {
  const { identities, defaultIdentity } = useMe();
  const [, navigate] = useLocation();

  function start(create: () => Promise<Started>): void {
    attemptOnce("compose", async () => {
      preloadComposer();
      const { id, revision } = await withoutKeys(create());
      if (revision !== undefined) noteUntouched(id, revision);
      navigate(addressOfDraft(id));
    });
  }

  /** The gateway has written the quote, in the format of the original. */
  async function prepared(draft: Started): Promise<Started> {
    const code = await editorCode();
    if (!code) return draft;
    const editor = await postern.drafts.open(draft.id);
    const { content } = editor.state;
    const quote = content.bodyIsPlain ? textToHtml(content.body.replace(/^\n|\n$/g, "")) : content.body;
    const body = EMPTY_LINE + signatureOf(identities, content, false, code.respelled) + withOwnLeadIn(quote);
    editor.edit({ bodyIsPlain: false, body: code.respelled(body) });
    await editor.flush();
    editor.close();
    return editor.state.draft;
  }

  return {
    fresh(participants) {
      const sender = { identityId: defaultIdentity.id, alias: null };
      start(async () => {
        const code = hasRichSignature(identities, sender) ? await editorCode() : undefined;
        const body = EMPTY_LINE + signatureOf(identities, sender, false, code?.respelled);
        const input = { ...sender, participants, bodyIsPlain: false, body };
        return draftOf((await mutate(StartDraft, { input })).draftCreate);
      });
    },
    edit: (messageId) => start(() => fromMessage(messageId)),
    resume: (messageId) =>
      start(async () => {
        const id = await findContinuation(messageId);
        return id ? { id } : fromMessage(messageId, newContinuationId(messageId));
      }),
    reply: (messageId, all = false) =>
      start(async () => prepared(draftOf((await mutate(StartReply, { messageId, all })).draftReply))),
    forward: (messageId, asAttachment = false) =>
      start(async () => prepared(draftOf((await mutate(StartForward, { messageId, asAttachment })).draftForward))),
  };
}
