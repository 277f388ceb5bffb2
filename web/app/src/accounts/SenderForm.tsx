import { Plus } from "lucide-react";
import { useState, type ReactElement } from "react";
import { accepted, ask, mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import type { AccountFragment } from "../generated/graphql";
import { MeDocument } from "../shell/me";
import { Field, Form, TextField, type ReadField } from "../ui/Form";
import { useMerge } from "../ui/use-merge";
import { ChangeAccount } from "./operations";
import { changesOf, NO_ALIAS, senderOf } from "./sender";

/** How an account's mail is signed, and which other addresses it sends as. */
export function SenderForm({ account, onSaved }: { account: AccountFragment; onSaved: () => void }): ReactElement {
  // As it was when the form opened, to tell what the person has changed.
  const [base] = useState(() => senderOf(account));
  const [rows, setRows] = useState(base.aliases);
  const merge = useMerge();

  async function save(read: ReadField): Promise<void> {
    const signer = (prefix: string): { displayName: string; signature: string } => ({
      displayName: read(`${prefix}name`).trim(),
      signature: read(`${prefix}signature`).trim(),
    });
    const aliases = rows.map((_, n) => ({ address: read(`${n}address`).trim(), ...signer(String(n)) }));
    const mine = { ...signer(""), color: read("color"), aliases };

    async function saveOver(stored: AccountFragment): Promise<void> {
      const { id, revision } = stored;
      const input = merge((pick) => changesOf(base, mine, senderOf(stored), pick));
      const reply = (await mutate(ChangeAccount, { id, baseRevision: revision, input })).identityUpdate;
      if (reply.userErrors.some(({ code }) => code === "CONFLICT")) {
        const newer = (await ask(MeDocument, {})).me?.identities.find((one) => one.id === id);
        if (newer && newer.revision > revision) return saveOver(newer);
      }
      accepted(reply);
    }
    await saveOver(account);
    reloadViews();
    onSaved();
  }

  return (
    <Form submit="Save" onSubmit={save}>
      <Field label="Your name" name="name" defaultValue={base.displayName} />
      <Field label="Colour in the inbox" name="color" type="color" defaultValue={base.color} />
      <TextField label="Signature" name="signature" defaultValue={base.signature} />
      {rows.map((alias, n) => (
        <fieldset key={n} className="alias stack">
          <legend>Alias {n + 1}</legend>
          <Field
            label="Address"
            name={`${n}address`}
            defaultValue={alias.address}
            placeholder="Leave empty to remove the alias"
          />
          <Field label="Name" name={`${n}name`} defaultValue={alias.displayName} placeholder="As the account" />
          <TextField
            label="Signature"
            name={`${n}signature`}
            defaultValue={alias.signature}
            placeholder="As the account"
          />
        </fieldset>
      ))}
      {account.type === "REMOTE" && (
        <button type="button" onClick={() => setRows([...rows, NO_ALIAS])}>
          <Plus /> Add an alias
        </button>
      )}
    </Form>
  );
}
