import { useSearch } from "wouter";
import { useLocationProperty } from "wouter/use-browser-location";

const NAMES = ["folder", "account", "search", "within", "show", "open", "draft"] as const;

/**
 * What the mail screen shows. It is kept in the address, so that Back, a reload and a second tab all work. Without a
 * `folder` it is all inboxes, or with a `search` all mail, or the trash or junk that `within` names. Those are of
 * the person's own accounts, or of the one `account`. A `draft` covers the `open` message.
 */
export type Place = Partial<Record<(typeof NAMES)[number], string>>;

export function addressOf(place: Place): string {
  const query = new URLSearchParams(Object.entries(place).filter(([, value]) => value)).toString();
  return query ? `/mail?${query}` : "/mail";
}

/** "/" leads there. */
export function showsList(path: string): boolean {
  return path === "/mail" || path === "/";
}

export function currentPlace(): Place {
  const query = new URLSearchParams(location.pathname === "/mail" ? location.search : "");
  return Object.fromEntries(NAMES.map((name) => [name, query.get(name) ?? undefined]));
}

/** Unlike `usePlace`, it does not render again when another mail is opened. */
export function useOpenFolder(): string | undefined {
  return useLocationProperty(() => currentPlace().folder ?? "") || undefined;
}

/** `to` gives the address of this place with some parts changed. */
export function usePlace(): { place: Place; to: (change: Place) => string } {
  // Only to render again. Its result is decoded once already, which would spoil a search for "100%25".
  useSearch();
  const place = currentPlace();
  return { place, to: (change) => addressOf({ ...place, ...change }) };
}
