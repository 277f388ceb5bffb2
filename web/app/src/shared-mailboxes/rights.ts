// What a grant lets the person do. It only decides what is offered, since the gateway checks each request.

import type { AccountFragment, MailRight } from "../generated/graphql";
import type { FolderRef } from "../mail/folder-changes";
import type { Target } from "../mail/targets";
import { useMe } from "../shell/me";

export const RIGHTS = ["READ", "CHANGE", "SEND"] as const satisfies MailRight[];

export function isShared({ type }: Pick<AccountFragment, "type">): boolean {
  return type === "SHARED";
}

interface Rights {
  mayChangeIn: (folder: FolderRef) => boolean;
  maySendFrom: (folder: FolderRef) => boolean;
  mayChange: (targets: Target[]) => boolean;
}

export function useRights(): Rights {
  const { identities } = useMe();
  const has = (right: MailRight) => (folder: FolderRef) =>
    identities.every(({ id, rights }) => id !== folder.identity.id || rights.includes(right));
  const mayChangeIn = has("CHANGE");
  return {
    mayChangeIn,
    maySendFrom: has("SEND"),
    mayChange: (targets) => targets.every(({ messages }) => messages.every(({ mailbox }) => mayChangeIn(mailbox))),
  };
}
