import { config } from "../config";
import { textsOf } from "../i18n/language";
import type { Session } from "./session";

const t = textsOf("auth");

let current: string | undefined;

async function token(refused?: string): Promise<string> {
  if (current && current !== refused) return current;
  const response = await fetch(`${config.apiUrl}/dev/token`).catch(() => undefined);
  if (!response?.ok) throw new Error(t("noDev", { url: config.apiUrl }));
  current = ((await response.json()) as { token: string }).token;
  return current;
}

/** `postern dev` hands its sample user's token to any page on this machine. */
export const devSession: Session = {
  token,
  resume: async () => Boolean(await token()),
  signIn() {
    location.reload();
    return Promise.resolve();
  },
};
