import { useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLocation } from "wouter";
import { accepted, mutate } from "../api/client";
import { LANGUAGES } from "../i18n/language";
import { Checkbox, Field, Form, SelectField, type ReadField } from "../ui/Form";
import { Page } from "../ui/Page";
import { report } from "../ui/Snackbar";
import { useIsShown } from "../ui/use-is-shown";
import { CreateUser } from "./operations";
import { pathOfUser } from "./paths";
import { RoleChoice } from "./RoleChoice";

export function NewUser(): ReactElement {
  const { t, i18n } = useTranslation("admin");
  const [, navigate] = useLocation();
  const [roles, setRoles] = useState<string[]>([]);
  const isShown = useIsShown();

  async function create(read: ReadField): Promise<void> {
    const input = {
      username: read("username").trim(),
      email: read("email"),
      emailVerified: Boolean(read("emailVerified")),
      firstName: read("firstName").trim() || null,
      lastName: read("lastName").trim() || null,
      password: read("password") || null,
      languages: [read("languages")],
      roles,
    };
    const { user } = accepted((await mutate(CreateUser, { input })).userCreate);
    if (!user) return;
    const added = t("user.created", { name: user.displayName });
    report({ text: input.password ? added : `${added} ${t("user.invited", { address: input.email })}` });
    if (isShown()) navigate(pathOfUser(user.id), { replace: true });
  }

  return (
    <Page title={t("users.add")} back="/admin/users">
      <div className="card">
        <Form submit={t("users.add")} onSubmit={create}>
          <div className="pair">
            <Field label={t("user.firstName")} name="firstName" autoComplete="off" autoFocus />
            <Field label={t("user.lastName")} name="lastName" autoComplete="off" />
            <Field label={t("user.username")} name="username" autoComplete="off" autoCapitalize="off" required />
            <SelectField label={t("user.language")} name="languages" defaultValue={i18n.language}>
              {Object.entries(LANGUAGES).map(([tag, name]) => (
                <option key={tag} value={tag} lang={tag}>
                  {name}
                </option>
              ))}
            </SelectField>
          </div>
          <Field label={t("user.email")} hint={t("user.emailHint")} name="email" type="email" autoComplete="off" required />
          <Checkbox label={t("user.verified")} name="emailVerified" />
          <Field
            label={t("user.password")}
            hint={t("user.passwordHint")}
            name="password"
            type="password"
            autoComplete="new-password"
          />
          <RoleChoice chosen={roles} onChange={setRoles} />
        </Form>
      </div>
    </Page>
  );
}
