import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLiveQuery } from "../api/use-live-query";
import { Checkbox } from "../ui/Form";
import { Pending } from "../ui/Pending";
import { Roles } from "./operations";

interface Props {
  chosen: string[];
  onChange: (roles: string[]) => void;
}

/** Offers the realm's roles. Any others among `chosen`, such as a client's, stay as they are. */
export function RoleChoice({ chosen, onChange }: Props): ReactElement | null {
  const { t } = useTranslation("admin");
  const { data, failure } = useLiveQuery(Roles, {});
  if (!data) return <Pending failure={failure} />;
  if (!data.roles.length) return null;
  return (
    <fieldset className="choices">
      <legend>{t("user.roles")}</legend>
      {data.roles.map((role) => (
        <Checkbox
          key={role}
          label={role}
          checked={chosen.includes(role)}
          onChange={({ target }) => onChange(target.checked ? [...chosen, role] : chosen.filter((one) => one !== role))}
        />
      ))}
    </fieldset>
  );
}
