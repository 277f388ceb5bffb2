import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Field } from "../ui/Form";

interface Props {
  isStored: boolean;
  required?: boolean;
  autoFocus?: boolean;
}

export function PasswordFields({ isStored, ...input }: Props): ReactElement {
  const { t } = useTranslation("accounts");
  return (
    <div className="pair">
      <Field
        label={t("servers.password")}
        hint={isStored ? t("servers.keepPassword") : undefined}
        name="imap.password"
        type="password"
        // With "off", browsers fill in the password of the webmail itself, which no mail server should get.
        autoComplete="new-password"
        {...input}
      />
      <Field
        label={t("servers.smtpPassword")}
        hint={t("servers.smtpPasswordHint")}
        name="smtp.password"
        type="password"
        autoComplete="new-password"
      />
    </div>
  );
}
