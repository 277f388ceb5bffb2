import { RotateCcw, X } from "lucide-react";
import { useState, type ReactElement, type ReactNode } from "react";
import { useLiveQuery } from "../api/use-live-query";
import { graphql } from "../generated";
import { Alert } from "../ui/Alert";
import { More } from "../ui/More";
import { Pending } from "../ui/Pending";
import { Time } from "../ui/Time";
import { useAction } from "../ui/use-action";
import { Changes } from "./Changes";

const Changelog = graphql(`
  query Changelog($id: ID!, $before: String) {
    history(id: $id) {
      id
      changelog(last: 20, before: $before) {
        nodes { number operation date mailbox }
        pageInfo { hasPreviousPage startCursor }
      }
    }
  }
`);

interface Props {
  /** A draft or a contact. */
  object: { id: string; revision: number };
  /** Absent while the object cannot be changed. */
  onRestore?: (revision: number) => Promise<void>;
  onClose: () => void;
}

export function HistoryPanel({ object, onRestore, onClose }: Props): ReactElement {
  const [open, setOpen] = useState<number | undefined>(object.revision);
  const action = useAction();

  const details = (number: number): ReactNode => (
    <div className="details">
      <Changes id={object.id} revision={number} />
      {onRestore && number !== object.revision && (
        <button aria-disabled={action.busy} onClick={() => action.run(() => onRestore(number))}>
          <RotateCcw /> Restore this revision
        </button>
      )}
      <Alert>{action.failure}</Alert>
    </div>
  );

  return (
    <aside className="history" aria-label="History" onKeyDown={({ key }) => (key === "Escape" ? onClose() : undefined)}>
      <header className="toolbar">
        <h2>History</h2>
        <button className="quiet" autoFocus aria-label="Close history" onClick={onClose}>
          <X />
        </button>
      </header>
      <ol>
        <Revisions id={object.id} open={open} onOpen={setOpen} details={details} />
      </ol>
    </aside>
  );
}

interface RevisionsProps {
  id: string;
  before?: string | null;
  open?: number;
  onOpen: (number?: number) => void;
  details: (number: number) => ReactNode;
}

function Revisions(props: RevisionsProps): ReactElement {
  const { id, before, open, onOpen, details } = props;
  const { data, failure } = useLiveQuery(Changelog, { id, before }, "DRAFT", "GROUPWARE_OBJECT");
  if (!data?.history)
    return (
      <li>
        <Pending failure={failure} />
      </li>
    );

  const { nodes, pageInfo } = data.history.changelog;
  return (
    <>
      {nodes.toReversed().map(({ number, operation, date, mailbox }) => (
        <li key={number} className="revision">
          <button aria-expanded={number === open} onClick={() => onOpen(number === open ? undefined : number)}>
            <strong>Revision {number}</strong>{" "}
            <span>
              {{ APPEND: number === 1 ? "Started" : "", MOVE: `To ${mailbox}`, DELETE: "Deleted" }[operation]}
            </span>{" "}
            <Time value={date} />
          </button>
          {number === open && details(number)}
        </li>
      ))}
      {pageInfo.hasPreviousPage && (
        <More>
          <Revisions {...props} before={pageInfo.startCursor} />
        </More>
      )}
    </>
  );
}
