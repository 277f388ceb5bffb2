import { config } from "../config";
import { useMe } from "../shell/me";

/** Only decides what is offered. The gateway checks each request's own token. */
export function useIsAdmin(): boolean {
  return useMe().roles.includes(config.adminRole);
}
