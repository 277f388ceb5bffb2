import { useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { accepted, mutate } from "../api/client";
import { reload } from "../api/feed";
import type { ManagedUserFragment } from "../generated/graphql";
import { Card } from "../ui/Card";
import { Field, Form, type ReadField } from "../ui/Form";
import { report } from "../ui/Snackbar";
import { ChangeUser } from "./operations";
import { RoleChoice } from "./RoleChoice";

export function ProfileForm({ user }: { user: ManagedUserFragment }): ReactElement {
  const { t } = useTranslation("admin");
  // Only what differs from this is sent, so that what others have changed meanwhile stays.
  const [base, setBase] = useState(user);
  const [roles, setRoles] = useState(user.roles);

  async function save(read: ReadField): Promise<void> {
    const typed = { firstName: read("firstName").trim(), lastName: read("lastName").trim(), email: read("email") };
    const changed = (name: keyof typeof typed): string | undefined =>
      typed[name] === (base[name] ?? "") ? undefined : typed[name];
    const input = {
      firstName: changed("firstName"),
      lastName: changed("lastName"),
      email: changed("email"),
      addRoles: roles.filter((role) => !base.roles.includes(role)),
      removeRoles: base.roles.filter((role) => !roles.includes(role)),
    };
    try {
      accepted((await mutate(ChangeUser, { id: user.id, input })).userUpdate);
    } finally {
      // Keycloak may have taken a part of it.
      reload("USER");
    }
    setBase({ ...base, ...typed, roles });
    report({ text: t("saved") });
  }

  return (
    <Card title={t("user.profile")} lead={user.username}>
      <Form submit={t("save")} onSubmit={save}>
        <div className="pair">
          <Field label={t("user.firstName")} name="firstName" autoComplete="off" defaultValue={base.firstName ?? ""} />
          <Field label={t("user.lastName")} name="lastName" autoComplete="off" defaultValue={base.lastName ?? ""} />
        </div>
        <Field
          label={t("user.email")}
          hint={t("user.emailHint")}
          name="email"
          type="email"
          autoComplete="off"
          defaultValue={base.email ?? ""}
        />
        <RoleChoice chosen={roles} onChange={setRoles} />
      </Form>
    </Card>
  );
}
