// Pictures that a page shows by an address which is of no use to a recipient.

import { PosternError, unreachable } from "./errors.js";
import type { Http } from "./http.js";
import type { Draft } from "./types.js";

const UUID = "[0-9a-f-]{36}";

/** The lasting `url` of a file's `link`, which may have expired. Undefined for any other address. */
export function urlOfLink(link: string, { uploadUrl }: Draft): string | undefined {
  const gateway = uploadUrl.slice(0, uploadUrl.lastIndexOf("/api/v2/"));
  if (link.startsWith("blob:")) return link;
  const file = link.startsWith(gateway) && /^\/files\/([\w-][\w.~-]*)/.exec(link.slice(gateway.length))?.[1];
  if (!file) return undefined;
  const [, draftId, fileId] = new RegExp(`^(${UUID})\\.(${UUID})$`).exec(file) ?? [];
  return draftId && fileId ? `${gateway}/api/v2/messages/${draftId}/attachments/${fileId}` : `${gateway}/files/${file}`;
}

export async function fetchPicture(http: Http, url: string): Promise<File> {
  const cutOff = (cause: unknown): never => {
    throw unreachable(cause);
  };
  const response = await (url.startsWith("blob:") ? fetch(url) : http.fetch(url)).catch(cutOff);
  if (response.status >= 500) {
    throw new PosternError("The original cannot be read just now.", "UNAVAILABLE", {
      reason: "CLIENT_ORIGINAL_UNAVAILABLE",
    });
  }
  if (!response.ok) {
    throw new PosternError("The original is no longer there.", "NOT_FOUND", { reason: "CLIENT_ORIGINAL_GONE" });
  }
  const blob = await response.blob().catch(cutOff);
  return new File([blob], `picture.${/\/(\w+)/.exec(blob.type)?.[1] ?? "bin"}`, { type: blob.type });
}
