const env = import.meta.env as Partial<Record<string, string>>;

export const config = {
  apiUrl: (env.VITE_API_URL || "http://127.0.0.1:8080").replace(/\/$/, ""),
  /** Without one, the gateway is taken to be `postern dev`. */
  issuer: env.VITE_ISSUER || undefined,
  clientId: env.VITE_CLIENT_ID || "webmail",
  undoSeconds: Number(env.VITE_UNDO_SECONDS) || 10,
};
