import { session } from "../auth/session";
import { config } from "../config";
import { explain, type Problem } from "../i18n/explain";

export interface Imported {
  created: number;
  /** It counts the unchanged ones too. */
  updated: number;
  unchanged: number;
  userErrors: Problem[];
}

const CODES: Partial<Record<number, string>> = { 413: "LIMIT_EXCEEDED", 429: "RATE_LIMITED" };

/** In a browser, `fetch` reports no progress. */
function post(file: File, token: string, onProgress: (fraction: number) => void): Promise<XMLHttpRequest> {
  return new Promise((resolve, reject) => {
    const form = new FormData();
    form.append("file", file);
    const request = new XMLHttpRequest();
    request.open("POST", `${config.apiUrl}/contacts/import`);
    request.responseType = "json";
    request.setRequestHeader("Authorization", `Bearer ${token}`);
    request.upload.onprogress = ({ loaded, total }) => onProgress(total ? loaded / total : 0);
    request.onload = () => resolve(request);
    request.onerror = request.onabort = () => reject(new Error(explain({ code: "NETWORK" })));
    request.send(form);
  });
}

/** Throws the person's words for a refusal of the whole file. */
export async function postFile(file: File, onProgress: (fraction: number) => void): Promise<Imported> {
  const token = await session.token();
  let request = await post(file, token, onProgress);
  if (request.status === 401) request = await post(file, await session.token(token), onProgress);
  const reply = request.response as (Imported & { errors?: Problem[] }) | null;
  if (request.status === 200 && reply) return reply;
  const [problem] = reply?.errors ?? [];
  // A proxy may have answered in the gateway's place.
  throw new Error(explain({ ...problem, code: CODES[request.status] ?? "INTERNAL" }));
}
