import { useEffect, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useStore } from "../api/store";
import { explain } from "../i18n/explain";
import type { ConversationList } from "./conversation-list";
import { countMessages, isFiltered } from "./conversations";
import type { Selection } from "./use-selection";

/** Once all loaded rows are selected, offers the rest of the list, and then says that it is selected. */
export function WholeList({ list, selection }: { list: ConversationList; selection: Selection }): ReactElement {
  const { t } = useTranslation("mail");
  const { whole, chosen, selectWhole, clear } = selection;
  const { allId } = useStore(list);
  const kind = isFiltered(list.listing) ? "Matches" : "Messages";

  // The count is taken after the id, so it leaves out nothing that the id stands for.
  const [counted, setCounted] = useState<{ allId: string; count: number } | { failure: string }>();
  const isWhole = Boolean(whole);
  useEffect(() => {
    if (isWhole || !allId) return;
    let isWanted = true;
    void countMessages(list.listing)
      .then(
        (count) => ({ allId, count }),
        (error: unknown) => ({ failure: explain(error) }),
      )
      .then((answer) => isWanted && setCounted(answer));
    return () => void (isWanted = false);
  }, [list, allId, isWhole]);

  const offer = counted && "count" in counted ? counted : undefined;
  const except = whole?.exceptCount ? ` ${t("whole.except", { count: whole.exceptCount })}` : "";
  return (
    <div className="whole-list">
      <p role="status">
        {whole
          ? t(`whole.selected${kind}`, { count: whole.count }) + except
          : t("whole.loaded", { count: chosen.size })}
        {!whole && counted && "failure" in counted && ` ${t("whole.notCounted", { reason: counted.failure })}`}
      </p>
      {/* One button throughout, so that it keeps the focus. */}
      {(whole ?? offer ?? !counted) && (
        <button
          className="quiet"
          aria-disabled={!whole && !offer}
          onClick={() => (whole ? clear() : offer && selectWhole(offer.allId, offer.count))}
        >
          {whole ? t("whole.clear") : offer ? t(`whole.select${kind}`, { count: offer.count }) : t("whole.counting")}
        </button>
      )}
    </div>
  );
}
