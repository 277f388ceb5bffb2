import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { ActionButtons } from "./ActionButtons";
import type { ConversationList } from "./conversation-list";
import { usePlace } from "./place";
import type { Selection } from "./use-selection";

const FILTERS = [undefined, "unread", "flagged"] as const;

interface Props {
  list: ConversationList;
  selection: Selection;
  hasKeys: boolean;
  onGone: (ids: string[]) => void;
}

/** Above the list: its filters, or what can be done with the selection. */
export function ListTools({ list, selection: { chosen, isAll, toggleAll }, hasKeys, onGone }: Props): ReactElement {
  const { t } = useTranslation("mail");
  const { place, to } = usePlace();
  return (
    <div className="list-tools">
      <label className="pick">
        <input type="checkbox" aria-label={t("list.selectAll")} checked={isAll} onChange={toggleAll} />
      </label>
      {chosen.size ? (
        <>
          <p>{t("list.selected", { count: chosen.size })}</p>
          <ActionButtons targets={[...chosen].map((row) => list.targetOf(row))} hasKeys={hasKeys} onGone={onGone} />
        </>
      ) : (
        FILTERS.map((show) => (
          <Link key={show ?? ""} className="filter" to={to({ show })} aria-current={place.show === show || undefined}>
            {t(`filters.${show ?? "all"}`)}
          </Link>
        ))
      )}
    </div>
  );
}
