import { useEffect, useRef } from "react";
import { useLocation } from "wouter";
import type { AccountFragment } from "../generated/graphql";
import { textsOf } from "../i18n/language";
import { useFolders } from "../mail/folders";
import { addressOf, usePlace } from "../mail/place";
import { useMe } from "../shell/me";
import { report } from "../ui/Snackbar";
import { isShared } from "./rights";

/** The shared mailbox whose mail the screen lists, if it is one's. */
export function useSharedOfPlace(): AccountFragment | undefined {
  const { folder, account } = usePlace().place;
  const ownerId = useFolders().all.find(({ id }) => id === folder)?.identity.id ?? account;
  return useMe().identities.find((one) => one.id === ownerId && isShared(one) && one.canRead);
}

/** Takes a shared mailbox's mail off the screen when its grant ends. An open draft stays. */
export function useLeavingWithGrant(): void {
  const [, navigate] = useLocation();
  const { identities } = useMe();
  const { folder, account, draft } = usePlace().place;
  const shared = useSharedOfPlace();
  const listed = folder ?? account;
  // Remembered, since its folders may go before the identity does.
  const last = useRef<{ listed?: string; shared?: AccountFragment }>({});
  useEffect(() => {
    if (shared || last.current.listed !== listed) last.current = { listed, shared };
    const { shared: known } = last.current;
    if (!known || identities.some(({ id, canRead }) => id === known.id && canRead)) return;
    last.current = {};
    report({ text: textsOf("shared-mailboxes")("ended", { address: known.identifier }) });
    navigate(addressOf({ draft }), { replace: true });
  }, [shared, listed, draft, identities, navigate]);
}
