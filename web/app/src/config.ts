// What differs from site to site. It is read as the app starts, so that one build serves them all.

interface Config {
  name: string;
  logoUrl: string;
  /** The gateway. Only a copy of the app that is hosted apart needs to name it. */
  apiUrl: string;
  /** Without one, the gateway is taken to be `postern dev`. */
  issuer?: string;
  clientId: string;
  adminRole: string;
  features: { signup?: boolean; passwordReset?: boolean };
}

/** Complete once `loadConfig` has resolved, which is before any screen's module runs. */
export const config: Config = {
  name: document.title,
  logoUrl: "/icon.svg",
  apiUrl: location.origin,
  clientId: "webmail",
  adminRole: "postern-admin",
  features: {},
};

export async function loadConfig(): Promise<void> {
  // With no options, so that it is the request that index.html has begun.
  const response = await fetch("/webmail.json");
  if (!response.ok) throw new Error(`/webmail.json: HTTP ${response.status}`);
  const given = Object.entries((await response.json()) as object).filter(([, value]) => value !== null);
  Object.assign(config, Object.fromEntries(given));
  config.apiUrl = config.apiUrl.replace(/\/$/, "");
}
