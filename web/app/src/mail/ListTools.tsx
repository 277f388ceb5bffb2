import type { ReactElement } from "react";
import { Link } from "wouter";
import { ActionButtons } from "./ActionButtons";
import { usePlace } from "./place";
import type { Selection } from "./use-selection";

const FILTERS = [["All"], ["Unread", "unread"], ["Flagged", "flagged"]];

interface Props {
  selection: Selection;
  hasKeys: boolean;
  onGone: (ids: string[]) => void;
}

/** Above the list: its filters, or what can be done with the selection. */
export function ListTools({ selection: { chosen, isAll, toggleAll }, hasKeys, onGone }: Props): ReactElement {
  const { place, to } = usePlace();
  return (
    <div className="list-tools">
      <label className="pick">
        <input type="checkbox" aria-label="Select all" checked={isAll} onChange={toggleAll} />
      </label>
      {chosen.length ? (
        <>
          <p>{chosen.length} selected</p>
          <ActionButtons conversations={chosen.map(({ messages }) => messages)} hasKeys={hasKeys} onGone={onGone} />
        </>
      ) : (
        FILTERS.map(([label, show]) => (
          <Link key={label} className="filter" to={to({ show })} aria-current={place.show === show || undefined}>
            {label}
          </Link>
        ))
      )}
    </div>
  );
}
