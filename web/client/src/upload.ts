import { PosternError, unreachable } from "./errors.js";
import type { Http } from "./http.js";

export interface UploadOptions {
  /** A picture for the HTML to show as `cid:<contentId>`. */
  inline?: boolean;
  /** Gets the part that has gone out, from 0 to 1. */
  onProgress?: (fraction: number) => void;
  signal?: AbortSignal;
}

interface Reply {
  status: number;
  text: string;
}

const CODES: Partial<Record<number, string>> = {
  401: "UNAUTHENTICATED",
  403: "FORBIDDEN",
  404: "NOT_FOUND",
  409: "WRONG_STATE",
  413: "TOO_LARGE",
  429: "RATE_LIMITED",
};

/** Adds a file to the draft that has this `uploadUrl`, and gives the attachment's id. */
export async function upload(
  http: Http,
  uploadUrl: string,
  file: File,
  options: UploadOptions = {},
): Promise<{ id: string; contentId: string | null }> {
  const form = new FormData();
  form.append(options.inline ? "inline" : "attachment", file);
  const post = typeof XMLHttpRequest === "undefined" ? postByFetch : postByXhr;
  const { status, text } = await http.authorized((token) =>
    post(uploadUrl, token, form, options).catch((cause: unknown) => {
      options.signal?.throwIfAborted();
      throw unreachable(cause);
    }),
  );
  const reply = parse(text);
  if (reply.temp_id) return { id: reply.temp_id, contentId: reply.content_id ?? null };
  // Without `errors`, a proxy has answered in the gateway's place.
  const { message, reason, values } = reply.errors?.[0] ?? {
    message: `The upload failed with HTTP ${status}.`,
    reason: status === 413 ? "CLIENT_TOO_LARGE" : "CLIENT_UPLOAD_FAILED",
    values: { status },
  };
  throw new PosternError(message, CODES[status] ?? (status >= 500 ? "UNAVAILABLE" : "INVALID"), { reason, values });
}

type Refusal = Pick<PosternError, "message" | "reason"> & Partial<Pick<PosternError, "values">>;

function parse(text: string): { temp_id?: string; content_id?: string; errors?: Refusal[] } {
  try {
    return JSON.parse(text) as object;
  } catch {
    return {};
  }
}

/** In a browser, `fetch` reports no progress. */
function postByXhr(url: string, token: string, form: FormData, { onProgress, signal }: UploadOptions): Promise<Reply> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const request = new XMLHttpRequest();
    request.open("POST", url);
    request.setRequestHeader("Authorization", `Bearer ${token}`);
    request.upload.onprogress = ({ loaded, total }) => onProgress?.(total ? loaded / total : 0);
    request.onload = () => resolve({ status: request.status, text: request.responseText });
    request.onerror = request.onabort = () => reject(new Error("The upload was cut off."));
    signal?.addEventListener("abort", () => request.abort(), { once: true });
    request.send(form);
  });
}

const CHUNK_BYTES = 1 << 16;

async function postByFetch(
  url: string,
  token: string,
  form: FormData,
  { onProgress, signal }: UploadOptions,
): Promise<Reply> {
  const encoded = new Response(form);
  const headers = { Authorization: `Bearer ${token}`, "Content-Type": encoded.headers.get("Content-Type") ?? "" };
  const bytes = new Uint8Array(await encoded.arrayBuffer());
  let sent = 0;
  const body = new ReadableStream<Uint8Array>({
    pull(stream) {
      stream.enqueue(bytes.subarray(sent, (sent = Math.min(sent + CHUNK_BYTES, bytes.length))));
      onProgress?.(sent / bytes.length);
      if (sent === bytes.length) stream.close();
    },
  });
  // With any other `redirect`, fetch keeps a copy of the stream, and fails on a 401 instead of returning it.
  const init = { method: "POST", headers, body, signal, duplex: "half", redirect: "error", window: null } as const;
  const response = await fetch(url, init);
  return { status: response.status, text: await response.text() };
}
