import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { useStore } from "../api/store";
import { ActionButtons } from "./ActionButtons";
import type { ConversationList } from "./conversation-list";
import { usePlace } from "./place";
import type { Selection } from "./use-selection";
import { WholeList } from "./WholeList";

const FILTERS = [undefined, "unread", "flagged"] as const;

interface Props {
  list: ConversationList;
  selection: Selection;
  mayChange: boolean;
  hasKeys: boolean;
  onGone: (ids: string[]) => void;
}

/** Above the list: its filters, or what can be done with the selection. */
export function ListTools({ list, selection, mayChange, hasKeys, onGone }: Props): ReactElement {
  const { t } = useTranslation("mail");
  const { place, to } = usePlace();
  const { chosen, isAll, offersWhole, whole, toggleAll } = selection;
  const { next } = useStore(list);
  return (
    <>
      <div className="list-tools">
        {mayChange && (
          <label className="pick">
            <input type="checkbox" aria-label={t("list.selectAll")} checked={isAll} onChange={toggleAll} />
          </label>
        )}
        {chosen.size ? (
          <>
            <p>{t("list.selected", { count: whole?.count ?? chosen.size })}</p>
            <ActionButtons targets={selection.targets()} hasKeys={hasKeys} onGone={onGone} />
          </>
        ) : (
          FILTERS.map((show) => (
            <Link key={show ?? ""} className="filter" to={to({ show })} aria-current={place.show === show || undefined}>
              {t(`filters.${show ?? "all"}`)}
            </Link>
          ))
        )}
      </div>
      {(whole ?? (offersWhole && next)) && <WholeList list={list} selection={selection} />}
    </>
  );
}
