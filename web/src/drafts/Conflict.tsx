import type { ReactElement } from "react";
import { LABELS, type Choice, type Clash } from "../autosave/content";
import { useMe } from "../shell/me";

export function Conflict({
  clashes,
  onChoose,
}: {
  clashes: Clash[];
  onChoose: (choice: Choice) => void;
}): ReactElement | null {
  const { identities } = useMe();
  if (!clashes.length) return null;
  const show = (text: string): string =>
    identities.find(({ id }) => id === text)?.identifier ?? (text || "(nothing)");
  return (
    <section className="conflict" aria-label="Conflict">
      <p role="alert">
        <strong>Another window changed the same text.</strong> Saving waits until you choose.
      </p>
      <dl>
        {clashes.map(({ field, mine, theirs }, n) => (
          <div key={n}>
            <dt>{LABELS[field]}, here</dt>
            <dd>{show(mine)}</dd>
            <dt>{LABELS[field]}, there</dt>
            <dd>{show(theirs)}</dd>
          </div>
        ))}
      </dl>
      <div className="buttons">
        <button className="primary" onClick={() => onChoose("both")}>
          Keep both
        </button>
        <button onClick={() => onChoose("mine")}>Keep mine</button>
        <button onClick={() => onChoose("theirs")}>Keep theirs</button>
      </div>
    </section>
  );
}
