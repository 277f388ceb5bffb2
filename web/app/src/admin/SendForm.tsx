import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { accepted, mutate } from "../api/client";
import { reload } from "../api/feed";
import { useMe } from "../shell/me";
import { Card } from "../ui/Card";
import { Field, Form, type ReadField } from "../ui/Form";
import { EnqueueNotification } from "./operations";

export function SendForm({ onQueued }: { onQueued: () => void }): ReactElement {
  const { t, i18n } = useTranslation("admin");
  const { email } = useMe();

  async function enqueue(read: ReadField): Promise<void> {
    const template = read("template").trim() || null;
    const input = {
      kind: template ? ("CUSTOM" as const) : ("TEST" as const),
      template,
      addresses: read("addresses").split(","),
      languages: [i18n.language],
      sendAfter: read("sendAfter") ? new Date(read("sendAfter")).toISOString() : null,
    };
    accepted((await mutate(EnqueueNotification, { input })).notificationEnqueue);
    reload("NOTIFICATION");
    onQueued();
  }

  return (
    <Card title={t("send.open")}>
      <Form submit={t("send.submit")} onSubmit={enqueue}>
        <Field label={t("send.to")} name="addresses" type="email" multiple required autoFocus defaultValue={email ?? ""} />
        <div className="pair">
          <Field label={t("send.template")} hint={t("send.templateHint")} name="template" autoCapitalize="off" />
          <Field label={t("send.after")} hint={t("send.afterHint")} name="sendAfter" type="datetime-local" />
        </div>
      </Form>
    </Card>
  );
}
