import { X } from "lucide-react";
import { Fragment, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { formatDate } from "../i18n/format";
import { IconButton } from "../ui/IconButton";
import { EndOfList } from "../ui/More";
import { Pending } from "../ui/Pending";
import { GroupDetails, type Subject } from "./GroupDetails";
import { dayOf, groupsOf, type Group } from "./groups";
import { useRevisions } from "./use-revisions";

interface Props extends Subject {
  /** For what saves itself while it is written. */
  groupsSaves?: boolean;
  onClose: () => void;
}

const MOVES = ["Drafts", "Outbox", "Sent"] as const;

function timeOf({ first, last }: Group): string {
  const times = [first, last].map(({ date }) => formatDate(date, { timeStyle: "short" }));
  return [...new Set(times)].join(" – ");
}

export function HistoryPanel({ groupsSaves = false, onClose, ...subject }: Props): ReactElement {
  const { t } = useTranslation("history");
  const { id, revision } = subject.object;
  const { revisions, failure, retry, older } = useRevisions(id, revision);
  /** Any revision of the open group. */
  const [open, setOpen] = useState<number | undefined>(revision);
  const groups = groupsOf(revisions ?? [], groupsSaves);

  function summaryOf({ saves, last }: Group): string {
    if (last.operation === "DELETE") return t("deleted");
    if (last.operation === "MOVE") {
      const move = groupsSaves ? MOVES.find((name) => name === last.mailbox) : undefined;
      return move ? t(`moves.${move}`) : t("moved", { folder: last.mailbox });
    }
    if (groupsSaves && last.mailbox === "Outbox") return t("sendingStep");
    if (last.number === 1) return t("created");
    return saves.length === 1 ? t("changed") : t("saves", { count: saves.length });
  }

  return (
    <aside
      className="history"
      aria-label={t("title")}
      onKeyDown={({ key }) => (key === "Escape" ? onClose() : undefined)}
    >
      <header className="toolbar">
        <h2>{t("title")}</h2>
        <IconButton icon={X} autoFocus label={t("close")} onClick={onClose} />
      </header>
      {(failure !== undefined || !revisions) && <Pending failure={failure} onRetry={retry} />}
      <ol>
        {groups.map((group, n) => {
          const { first, last } = group;
          const newer = groups[n - 1];
          const isOpen = open !== undefined && first.number <= open && open <= last.number;
          return (
            <Fragment key={first.number}>
              {(!newer || dayOf(newer.first) !== dayOf(first)) && (
                <li className="day">
                  <h3>{dayOf(first)}</h3>
                </li>
              )}
              <li className="revision">
                <button aria-expanded={isOpen} onClick={() => setOpen(isOpen ? undefined : last.number)}>
                  <strong>{timeOf(group)}</strong> <span>{summaryOf(group)}</span>
                </button>
                {isOpen && <GroupDetails {...subject} group={group} />}
              </li>
            </Fragment>
          );
        })}
        {older && <EndOfList key={`before ${revisions?.[0]?.number ?? 0}`} onReach={older} />}
      </ol>
    </aside>
  );
}
