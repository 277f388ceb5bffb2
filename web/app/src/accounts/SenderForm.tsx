import { Plus } from "lucide-react";
import { useRef, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { ask, mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import type { AccountFragment, IdentityUpdateInput } from "../generated/graphql";
import { Refused, type Problem } from "../i18n/explain";
import { MeDocument } from "../shell/me";
import { Field, Form, type ReadField } from "../ui/Form";
import { useMerge } from "../ui/use-merge";
import { ChangeAccount } from "./operations";
import { changesOf, htmlOf, NO_ALIAS, senderOf, signatureFrom, type Signature } from "./sender";
import { SignatureField } from "./SignatureField";

/** How an account's mail is signed, and which other addresses it sends as. */
export function SenderForm({ account, onSaved }: { account: AccountFragment; onSaved: () => void }): ReactElement {
  const { t } = useTranslation("accounts");
  // As it was when the form opened, to tell what the person has changed.
  const [base] = useState(() => senderOf(account));
  const [rows, setRows] = useState(base.aliases);
  const merge = useMerge();
  // By the prefix of their fields' names. An untouched signature stays exactly as it is stored.
  const edited = useRef(new Map<string, string>());

  async function save(read: ReadField): Promise<void> {
    function signer(prefix: string, { signature, signatureHtml }: Signature): Signature & { displayName: string } {
      const html = edited.current.get(prefix);
      const displayName = read(`${prefix}displayName`).trim();
      return { displayName, ...(html === undefined ? { signature, signatureHtml } : signatureFrom(html)) };
    }
    const aliases = rows.map((row, n) => ({
      address: read(`aliases.${n}.address`).trim(),
      ...signer(`aliases.${n}.`, row),
    }));
    const mine = { ...signer("", base), color: read("color"), aliases };

    /** The gateway counts the aliases that it was sent, which lack the empty rows and have those of other tabs. */
    function atRow(problem: Problem, input: IdentityUpdateInput): Problem {
      const [, list, index, ...rest] = problem.field ?? [];
      if (list !== "aliases") return problem;
      const row = aliases.map(({ address }) => address).lastIndexOf(input.aliases?.[Number(index)]?.address ?? "");
      return { ...problem, field: [list, String(row), ...rest] };
    }

    async function saveOver(stored: AccountFragment): Promise<void> {
      const { id, revision } = stored;
      const input = merge((pick) => changesOf(base, mine, senderOf(stored), pick));
      const reply = (await mutate(ChangeAccount, { id, baseRevision: revision, input })).identityUpdate;
      if (reply.userErrors.some(({ code }) => code === "CONFLICT")) {
        const newer = (await ask(MeDocument, {})).me?.identities.find((one) => one.id === id);
        if (newer && newer.revision > revision) return saveOver(newer);
      }
      if (reply.userErrors.length) throw new Refused(reply.userErrors.map((problem) => atRow(problem, input)));
    }
    await saveOver(account);
    reloadViews();
    onSaved();
  }

  return (
    <Form submit={t("save")} onSubmit={save}>
      <Field label={t("sender.yourName")} name="displayName" defaultValue={base.displayName} />
      <Field label={t("sender.color")} name="color" type="color" defaultValue={base.color} />
      <SignatureField html={htmlOf(base)} onEdit={(html) => edited.current.set("", html)} />
      {rows.map((alias, n) => (
        <fieldset key={n} className="alias stack">
          <legend>{t("sender.alias", { number: n + 1 })}</legend>
          <Field
            label={t("sender.address")}
            name={`aliases.${n}.address`}
            defaultValue={alias.address}
            placeholder={t("sender.emptyRemoves")}
          />
          <Field
            label={t("sender.name")}
            name={`aliases.${n}.displayName`}
            defaultValue={alias.displayName}
            placeholder={t("sender.asAccount")}
          />
          <SignatureField
            html={htmlOf(alias)}
            hint={t("sender.emptySignature")}
            onEdit={(html) => edited.current.set(`aliases.${n}.`, html)}
          />
        </fieldset>
      ))}
      {account.type === "REMOTE" && (
        <button type="button" onClick={() => setRows([...rows, NO_ALIAS])}>
          <Plus /> {t("sender.addAlias")}
        </button>
      )}
    </Form>
  );
}
