import { RotateCcw } from "lucide-react";
import { useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { formatDate } from "../i18n/format";
import { Alert } from "../ui/Alert";
import { Checkbox } from "../ui/Form";
import { useAction } from "../ui/use-action";
import type { Group } from "./groups";
import { Version, type Field } from "./Version";

export interface Subject {
  /** A draft or a contact. */
  object: { id: string; revision: number };
  fieldsOf: (snapshot: unknown) => Field[];
  /** Absent while the object cannot be changed. */
  onRestore?: (revision: number) => Promise<void>;
}

/** The object as a group of saves left it, or as one of them did. */
export function GroupDetails({ object, fieldsOf, onRestore, group }: Subject & { group: Group }): ReactElement {
  const { t } = useTranslation("history");
  const action = useAction();
  const [chosen, setChosen] = useState(0);
  const [marksChanges, setMarksChanges] = useState(true);
  const revision = chosen || group.last.number;
  const since = Math.max(1, (chosen || group.first.number) - 1);

  return (
    <div className="details">
      {group.saves.length > 1 && (
        <div className="field">
          <select aria-label={t("version")} value={chosen} onChange={({ target }) => setChosen(Number(target.value))}>
            <option value={0}>{t("allSaves")}</option>
            {group.saves.toReversed().map(({ number, date }) => (
              <option key={number} value={number}>
                {t("savedAt", { time: formatDate(date, { timeStyle: "medium" }) })}
              </option>
            ))}
          </select>
        </div>
      )}
      {since < revision && (
        <Checkbox
          label={t("markChanges")}
          checked={marksChanges}
          onChange={({ target }) => setMarksChanges(target.checked)}
        />
      )}
      <Version
        id={object.id}
        revision={revision}
        since={marksChanges && since < revision ? since : undefined}
        fieldsOf={fieldsOf}
      />
      {onRestore && revision !== object.revision && (
        <button aria-disabled={action.busy} onClick={() => action.run(() => onRestore(revision))}>
          <RotateCcw /> {t("restore")}
        </button>
      )}
      <Alert>{action.failure}</Alert>
    </div>
  );
}
