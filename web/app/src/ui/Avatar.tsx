import type { ReactElement } from "react";

/** A name's first letter, on a colour that the name decides. */
export function Avatar({ name }: { name: string }): ReactElement {
  const hue = Array.from(name).reduce((sum, letter) => (sum * 31 + (letter.codePointAt(0) ?? 0)) % 360, 0);
  return (
    <span className="avatar" style={{ background: `oklch(0.48 0.09 ${hue})` }} aria-hidden>
      {/[\p{L}\p{N}]/u.exec(name)?.[0] ?? "?"}
    </span>
  );
}
