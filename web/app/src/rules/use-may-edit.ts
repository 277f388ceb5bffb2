import { useIsAdmin } from "../admin/use-is-admin";
import { useMe } from "../shell/me";

/** A shared mailbox's rules act on everyone's mail, so they are an admin's to change. */
export function useMayEdit(identityId: string): boolean {
  const isShared = useMe().identities.some(({ id, type }) => id === identityId && type === "SHARED");
  return useIsAdmin() || !isShared;
}
