import type { Editor, EditorState } from "postern-client";
import { useId, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useMe } from "../shell/me";
import { respelled } from "./rich-body";
import { resigned } from "./signature";

interface Props {
  editor: Editor;
  state: EditorState;
  readOnly: boolean;
}

/** Chooses among all accounts and their aliases. The signature follows. */
export function From({ editor, state: { content, draft }, readOnly }: Props): ReactElement {
  const { t } = useTranslation("composer");
  const id = useId();
  const { identities } = useMe();
  const senders = identities
    .filter(({ status, rights }) => status === "ACTIVE" && rights.includes("SEND"))
    .flatMap(({ id: identityId, identifier, aliases }) => [
      { identityId, alias: null, address: identifier },
      ...aliases.map(({ address }) => ({ identityId, alias: address, address })),
    ]);
  const chosen = senders.findIndex(
    ({ identityId, alias }) => identityId === content.identityId && alias === content.alias,
  );

  function choose(index: number): void {
    const sender = senders[index];
    if (!sender) return;
    const body = resigned(identities, content, sender, respelled);
    editor.edit({ identityId: sender.identityId, alias: sender.alias, body });
  }
  return (
    <div className="line">
      <label htmlFor={id}>{t("fields.from")}</label>
      <select id={id} value={chosen} disabled={readOnly} onChange={(event) => choose(Number(event.target.value))}>
        {chosen < 0 && (
          <option value={-1}>{t("fields.notInUse", { address: content.alias ?? draft.identity.identifier })}</option>
        )}
        {senders.map(({ address }, n) => (
          <option key={n} value={n}>
            {address}
          </option>
        ))}
      </select>
    </div>
  );
}
