import { useRef, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLocation } from "wouter";
import { PasswordFields } from "../accounts/PasswordFields";
import { readServer, ServerFields } from "../accounts/ServerFields";
import { accepted, ask, mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import type { MailServerInput, ManagedMailboxFragment } from "../generated/graphql";
import { Refused } from "../i18n/explain";
import { Checkbox, Field, Form, TextField, type ReadField } from "../ui/Form";
import { report } from "../ui/Snackbar";
import { useIsShown } from "../ui/use-is-shown";
import { inputsOf, rowsOf } from "./grant-rows";
import { Grants } from "./Grants";
import { ListMailboxes, SaveMailbox } from "./operations";

interface Props {
  stored?: ManagedMailboxFragment;
  offeredAddress?: string;
  /** Where to go once it is saved. */
  next: string;
}

function serverOf(read: ReadField, name: "imap" | "smtp"): MailServerInput | undefined {
  const server = readServer(read, name);
  // The form's first password is for both servers.
  const password = read(`${name}.password`) || (name === "smtp" && !readServer(read, "imap") && read("imap.password"));
  return server && { ...server, password: password || undefined };
}

export function MailboxForm({ stored, offeredAddress = "", next }: Props): ReactElement {
  const { t } = useTranslation("shared-mailboxes");
  const [, navigate] = useLocation();
  const isShown = useIsShown();
  const [address, setAddress] = useState(stored?.address ?? offeredAddress);
  const [grants, setGrants] = useState(() => rowsOf(stored?.grants ?? []));
  const hadServers = Boolean(stored?.imap ?? stored?.smtp);
  const [hasServers, setHasServers] = useState(hadServers);
  const known = useRef(stored);

  /** Saving replaces all that an address has, which may be another admin's work. */
  async function refuseToOverwrite(): Promise<void> {
    const { sharedMailboxes } = await ask(ListMailboxes, {});
    const present = sharedMailboxes.find((one) => one.address.toLowerCase() === address.trim().toLowerCase());
    if (JSON.stringify(present) === JSON.stringify(known.current)) return;
    if (!stored) throw new Refused([{ message: t("form.exists"), field: ["address"] }]);
    known.current = present;
    throw new Error(t("form.changed"));
  }

  async function save(read: ReadField): Promise<void> {
    const input = {
      address: address.trim(),
      displayName: read("displayName").trim() || null,
      signature: read("signature").trimEnd() || null,
      imap: serverOf(read, "imap"),
      smtp: serverOf(read, "smtp"),
      grants: await inputsOf(grants),
    };
    await refuseToOverwrite();
    accepted((await mutate(SaveMailbox, { input })).sharedMailboxSave);
    report({ text: t("form.saved", { address: input.address }) });
    if (isShown()) navigate(next, { replace: !stored });
    reloadViews();
  }

  return (
    <div className="card">
      <Form submit={t(stored ? "form.save" : "add")} onSubmit={save}>
        {!stored && (
          <Field
            label={t("form.address")}
            hint={t("form.addressHint")}
            name="address"
            inputMode="email"
            autoComplete="off"
            autoCapitalize="off"
            value={address}
            onChange={({ target }) => setAddress(target.value)}
            required
            autoFocus
          />
        )}
        <Field label={t("form.name")} name="displayName" autoComplete="off" defaultValue={stored?.displayName ?? ""} />
        <TextField label={t("form.signature")} name="signature" defaultValue={stored?.signature ?? ""} />
        <Grants rows={grants} onChange={setGrants} />
        <Checkbox label={t("form.ownServers")} checked={hasServers} onChange={({ target }) => setHasServers(target.checked)} />
        {hasServers && (
          <>
            <p className="muted">{t("form.serversHint")}</p>
            <ServerFields protocol="IMAP" address={address} server={stored?.imap} checks={[]} />
            <ServerFields protocol="SMTP" address={address} server={stored?.smtp} checks={[]} />
            <PasswordFields isStored={hadServers} />
          </>
        )}
      </Form>
    </div>
  );
}
