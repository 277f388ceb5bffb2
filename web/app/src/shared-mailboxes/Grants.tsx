import { Plus, X } from "lucide-react";
import { useId, useRef, useState, type ComponentProps, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useQuery } from "urql";
import { ListUsers, Roles } from "../admin/operations";
import { Checkbox, Field } from "../ui/Form";
import { IconButton } from "../ui/IconButton";
import { useTypedSearch } from "../ui/use-typed-search";
import { HOLDERS, withRight, type GrantRow } from "./grant-rows";
import { RIGHTS } from "./rights";

export function Grants({ rows, onChange }: { rows: GrantRow[]; onChange: (rows: GrantRow[]) => void }): ReactElement {
  const { t } = useTranslation("shared-mailboxes");
  const buttons = useRef<HTMLDivElement>(null);

  function add(holder: GrantRow["holder"]): void {
    onChange([...rows, { key: crypto.randomUUID(), holder, name: "", rights: [...RIGHTS], isNew: true }]);
  }
  function remove(row: GrantRow): void {
    buttons.current?.querySelector("button")?.focus();
    onChange(rows.filter((other) => other !== row));
  }
  return (
    <fieldset className="alias grants">
      <legend>{t("grants.title")}</legend>
      <p className="muted">{t("grants.lead")}</p>
      {rows.map((row, n) => (
        <Grant
          key={row.key}
          row={row}
          position={n}
          onChange={(change) => onChange(rows.with(n, { ...row, ...change }))}
          onRemove={() => remove(row)}
        />
      ))}
      <div ref={buttons} className="buttons">
        {HOLDERS.map((holder) => (
          <button key={holder} type="button" aria-label={t(`grants.add.${holder}`)} onClick={() => add(holder)}>
            <Plus /> {t(`grants.kinds.${holder}`)}
          </button>
        ))}
      </div>
    </fieldset>
  );
}

interface GrantProps {
  row: GrantRow;
  position: number;
  onChange: (change: Partial<GrantRow>) => void;
  onRemove: () => void;
}

function Grant({ row, position, onChange, onRemove }: GrantProps): ReactElement {
  const { t } = useTranslation("shared-mailboxes");
  const { holder, name, rights } = row;
  const title = name || t(`grants.kinds.${holder}`);
  return (
    <div className="grant" role="group" aria-label={title}>
      <HolderField
        holder={holder}
        label={t(`grants.fields.${holder}`)}
        hint={row.user?.displayName}
        name={`grants.${position}.${holder}`}
        value={name}
        autoFocus={row.isNew}
        onText={(text) => onChange({ name: text, user: undefined })}
      />
      <div className="rights">
        {RIGHTS.map((right) => (
          <Checkbox
            key={right}
            label={t(`rights.${right}`)}
            checked={rights.includes(right)}
            onChange={({ target }) => onChange({ rights: withRight(rights, right, target.checked) })}
          />
        ))}
      </div>
      <IconButton icon={X} label={t("grants.remove", { name: title })} onClick={onRemove} />
    </div>
  );
}

type HolderProps = ComponentProps<typeof Field> & { holder: GrantRow["holder"]; onText: (text: string) => void };

/** Suggests the users or the roles that there are. */
function HolderField({ holder, onText, ...field }: HolderProps): ReactElement {
  const list = useId();
  const [search, setSearch] = useState("");
  const [, setTyped] = useTypedSearch(search, setSearch);
  const [users] = useQuery({ query: ListUsers, variables: { search }, pause: holder !== "userId" || !search });
  const [roles] = useQuery({ query: Roles, pause: holder !== "role" });
  return (
    <>
      <Field
        {...field}
        list={holder === "clientId" ? undefined : list}
        autoComplete="off"
        autoCapitalize="off"
        spellCheck={false}
        required
        onChange={({ target }) => {
          setTyped(target.value);
          onText(target.value);
        }}
      />
      <datalist id={list}>
        {roles.data?.roles.map((role) => <option key={role} value={role} />)}
        {users.data?.users.nodes.map(({ id, username, displayName, email }) => (
          <option key={id} value={username} label={[displayName, email].filter(Boolean).join(" · ")} />
        ))}
      </datalist>
    </>
  );
}
