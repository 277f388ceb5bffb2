// The rich text editor is large, and many visits only read. So its code is fetched when a draft is first opened.

import { onDemand } from "../ui/on-demand";

export const Composer = onDemand(async () => (await import("./Composer")).Composer);

/** Lets the code load while the gateway works. A failure shows when the composer does. */
export function preloadComposer(): void {
  import("./Composer").catch(() => undefined);
}
