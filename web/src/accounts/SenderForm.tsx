import { Plus } from "lucide-react";
import { useState, type ReactElement } from "react";
import { accepted, mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import type { AccountFragment } from "../generated/graphql";
import { Field, Form, TextField, type ReadField } from "../ui/Form";
import { ChangeAccount } from "./operations";

/** How an account's mail is signed, and which other addresses it sends as. */
export function SenderForm({ account, onSaved }: { account: AccountFragment; onSaved: () => void }): ReactElement {
  // Only an admin can set the aliases of the local account.
  const hasAliases = account.type === "REMOTE";
  const [rows, setRows] = useState<Partial<AccountFragment["aliases"][number]>[]>(hasAliases ? account.aliases : []);

  async function save(read: ReadField): Promise<void> {
    const sender = (prefix: string): { displayName: string | null; signature: string | null } => ({
      displayName: read(`${prefix}name`).trim() || null,
      signature: read(`${prefix}signature`).trim() || null,
    });
    const aliases = rows.map((_, n) => ({ address: read(`${n}address`).trim(), ...sender(String(n)) }));
    const input = {
      ...sender(""),
      color: read("color"),
      aliases: hasAliases ? aliases.filter(({ address }) => address) : undefined,
    };
    accepted((await mutate(ChangeAccount, { id: account.id, input })).identityUpdate);
    reloadViews();
    onSaved();
  }

  return (
    <Form submit="Save" onSubmit={save}>
      <Field label="Your name" name="name" defaultValue={account.displayName ?? ""} />
      <Field label="Colour in the inbox" name="color" type="color" defaultValue={account.color} />
      <TextField label="Signature" name="signature" defaultValue={account.signature ?? ""} />
      {rows.map((alias, n) => (
        <fieldset key={n} className="alias stack">
          <legend>Alias {n + 1}</legend>
          <Field
            label="Address"
            name={`${n}address`}
            defaultValue={alias.address}
            placeholder="Leave empty to remove the alias"
          />
          <Field label="Name" name={`${n}name`} defaultValue={alias.displayName ?? ""} placeholder="As the account" />
          <TextField
            label="Signature"
            name={`${n}signature`}
            defaultValue={alias.signature ?? ""}
            placeholder="As the account"
          />
        </fieldset>
      ))}
      {hasAliases && (
        <button type="button" onClick={() => setRows([...rows, {}])}>
          <Plus /> Add an alias
        </button>
      )}
    </Form>
  );
}
