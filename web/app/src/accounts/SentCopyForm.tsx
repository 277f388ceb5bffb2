import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { accepted, mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import { useLiveQuery } from "../api/use-live-query";
import type { SentCopy } from "../generated/graphql";
import { Alert } from "../ui/Alert";
import { Form, SelectField, type ReadField } from "../ui/Form";
import { Pending } from "../ui/Pending";
import { ChangeAccount, SentFolders } from "./operations";

const CHOICES: SentCopy[] = ["AUTO", "ALWAYS", "NEVER"];

/** Whether and where an account files what it has sent. */
export function SentCopyForm({ id, onSaved }: { id: string; onSaved: () => void }): ReactElement {
  const { t } = useTranslation("accounts");
  const { data, failure } = useLiveQuery(SentFolders, { id });
  if (!data?.identity) return <Pending failure={failure} />;

  const { sentCopy, sentMailbox, mailboxes } = data.identity;
  const paths = (mailboxes ?? []).filter(({ holdsMessages }) => holdsMessages).map(({ path }) => path);
  // The chosen folder may not exist yet.
  const folders = new Map([...paths, ...(sentMailbox ? [sentMailbox] : [])].map((path) => [JSON.stringify(path), path]));

  async function save(read: ReadField): Promise<void> {
    const input = { sentCopy: read("sentCopy") as SentCopy, sentMailbox: folders.get(read("sentMailbox")) ?? null };
    accepted((await mutate(ChangeAccount, { id, input })).identityUpdate);
    reloadViews();
    onSaved();
  }

  return (
    <Form submit={t("save")} onSubmit={save}>
      <Alert>{failure}</Alert>
      <SelectField label={t("sent.copy")} name="sentCopy" defaultValue={sentCopy}>
        {CHOICES.map((choice) => (
          <option key={choice} value={choice}>
            {t(`sent.${choice}`)}
          </option>
        ))}
      </SelectField>
      <SelectField label={t("sent.folder")} name="sentMailbox" defaultValue={sentMailbox ? JSON.stringify(sentMailbox) : ""}>
        <option value="">{t("sent.usualFolder")}</option>
        {[...folders].map(([key, path]) => (
          <option key={key} value={key}>
            {path.join(" / ")}
          </option>
        ))}
      </SelectField>
    </Form>
  );
}
