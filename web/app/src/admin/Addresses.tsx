import { useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { accepted, ask, mutate } from "../api/client";
import { reload } from "../api/feed";
import type { ManagedUserFragment } from "../generated/graphql";
import { explain, type Problem } from "../i18n/explain";
import { Card } from "../ui/Card";
import { Field, Form, TextField, type ReadField } from "../ui/Form";
import { report } from "../ui/Snackbar";
import { OneUser, SetAliases, SetLocalAddress } from "./operations";

type Account = ManagedUserFragment["identities"][number];

const aliasesOf = (account?: Account): string[] => account?.aliases.map(({ address }) => address) ?? [];

export function Addresses({ userId: id, account }: { userId: string; account: Account }): ReactElement {
  const { t } = useTranslation("admin");
  const [base, setBase] = useState(() => aliasesOf(account));
  const [text, setText] = useState(base.join("\n"));

  function saved(): void {
    reload("USER");
    report({ text: t("saved") });
  }

  async function setAddress(read: ReadField): Promise<void> {
    const address = read("address");
    if (address === account.identifier) return;
    if (!confirm(t("addresses.confirmMain", { from: account.identifier, to: address }))) return;
    accepted((await mutate(SetLocalAddress, { id, address })).userSetLocalAddress);
    saved();
  }

  async function setAliases(): Promise<void> {
    const typed = text.toLowerCase().split(/[\s,;]+/).filter(Boolean);
    // The gateway takes the whole list, which another admin may have changed since this page was opened.
    const stored = aliasesOf((await ask(OneUser, { id })).user?.identities[0]);
    const kept = stored.filter((address) => typed.includes(address) || !base.includes(address));
    const addresses = [...new Set([...kept, ...typed.filter((address) => !base.includes(address))])];

    const { userErrors } = (await mutate(SetAliases, { id, addresses })).userSetAliases;
    if (userErrors.length) throw new Error(userErrors.map((problem) => naming(problem, addresses)).join(" "));
    setBase(addresses);
    setText((now) => (now === text ? addresses.join("\n") : now));
    saved();
  }

  function naming(problem: Problem, addresses: string[]): string {
    const address = addresses[Number(problem.field?.[1])];
    const said = explain(problem);
    return address && !said.includes(address) ? t("addresses.refused", { address, problem: said }) : said;
  }

  return (
    <Card title={t("addresses.title")}>
      <div className="short-form">
        <Form submit={t("addresses.change")} onSubmit={setAddress}>
          <Field
            label={t("addresses.main")}
            name="address"
            type="email"
            autoComplete="off"
            required
            defaultValue={account.identifier}
          />
        </Form>
      </div>
      <Form submit={t("addresses.saveAliases")} onSubmit={setAliases}>
        <TextField
          label={t("addresses.aliases")}
          hint={t("addresses.aliasesHint")}
          autoCapitalize="off"
          spellCheck={false}
          value={text}
          onChange={({ target }) => setText(target.value)}
        />
      </Form>
    </Card>
  );
}
