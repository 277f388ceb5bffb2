import { ArrowDown, ArrowUp, Pencil, Trash2 } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useFolders } from "../mail/folders";
import { useAppSettings } from "../preferences/app-settings";
import { IconButton } from "../ui/IconButton";
import { deleteRule, moveRule, switchRule } from "./actions";
import type { Entry } from "./scripts";
import { actionsOf, conditionsOf } from "./wording";

interface Props {
  id: string;
  entry: Entry;
  place: number;
  isLast: boolean;
  mayEdit: boolean;
  onEdit: () => void;
  /** The row, which has the focus, is about to go. */
  onGone: () => void;
}

export function RuleRow({ id, entry, place, isLast, mayEdit, onEdit, onGone }: Props): ReactElement {
  const { t } = useTranslation("rules");
  const { labels } = useAppSettings();
  const folders = useFolders().accounts.get(id)?.folders;
  const { name, enabled } = entry.rule;

  // Not `disabled`, which would take the focus away from it at the end of the list.
  const moving = (step: number, isAtEnd: boolean): object => ({
    "aria-disabled": isAtEnd,
    onClick: () => (isAtEnd ? undefined : moveRule(id, entry, place, place + step)),
  });
  function remove(): void {
    onGone();
    deleteRule(id, entry, place);
  }

  return (
    <li>
      <label className="choice">
        <input
          type="checkbox"
          aria-label={t("list.isOn", { name })}
          checked={enabled}
          disabled={!mayEdit}
          onChange={({ target }) => switchRule(id, entry, target.checked)}
        />
      </label>
      <p>
        <strong>
          <bdi>{name}</bdi>
        </strong>{" "}
        {!enabled && <span className="tag bad">{t("list.off")}</span>}
        <small>{conditionsOf(entry.rule)}</small>
        <small>{actionsOf(entry.rule, labels, folders)}</small>
      </p>
      {mayEdit && (
        <div>
          <IconButton id={entry.key} icon={Pencil} label={t("list.edit", { name })} onClick={onEdit} />
          <IconButton icon={ArrowUp} label={t("list.up", { name })} {...moving(-1, place === 0)} />
          <IconButton icon={ArrowDown} label={t("list.down", { name })} {...moving(1, isLast)} />
          <IconButton icon={Trash2} label={t("list.delete", { name })} onClick={remove} />
        </div>
      )}
    </li>
  );
}
