import type { Content, Editor, EditorState } from "postern-client";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLocation } from "wouter";
import { postern } from "../api/client";
import { textsOf } from "../i18n/language";
import { useMe, type Me } from "../shell/me";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { clashesInPeople, clashesInText, clashOfValues, type Clash } from "./clashes";
import { addressOfDraft } from "./on-screen";
import { htmlToText } from "./text";

const t = textsOf("composer");

function clashesOf({ base, content, draft }: EditorState, { identities }: Me): [string, Clash[]][] {
  const theirs = { ...draft, identityId: draft.identity.id };
  const each = <Value,>(read: (version: Content) => Value): [Value, Value, Value] => [
    read(base),
    read(content),
    read(theirs),
  ];
  const senders = each((one) => one.alias ?? identities.find(({ id }) => id === one.identityId)?.identifier ?? "");
  const texts = each(({ body, bodyIsPlain }) => (bodyIsPlain ? body : htmlToText(body)));
  // Plain text and HTML are not merged.
  const isWholeBody = content.bodyIsPlain !== draft.bodyIsPlain && new Set(each(({ body }) => body)).size === 3;
  const all: [string, Clash[]][] = [
    [t("fields.from"), clashOfValues(...senders)],
    [t("conflict.recipients"), clashesInPeople(...each(({ participants }) => participants))],
    [t("fields.subject"), clashOfValues(...each(({ subject }) => subject))],
    isWholeBody
      ? [t(content.bodyIsPlain ? "conflict.wholePlain" : "conflict.wholeRich"), [{ mine: texts[1], theirs: texts[2] }]]
      : [t("fields.message"), clashesInText(...texts)],
  ];
  const found = all.filter(([, clashes]) => clashes.length > 0);
  return found.length ? found : [[t("conflict.formatting"), [{ mine: texts[1], theirs: texts[2] }]]];
}

export function Conflict({ editor, state }: { editor: Editor; state: EditorState }): ReactElement {
  const { t } = useTranslation("composer");
  const me = useMe();
  const [, navigate] = useLocation();
  const action = useAction();

  return (
    <section className="conflict" aria-label={t("conflict.title")}>
      <p role="alert">
        <strong>{t("conflict.headline")}</strong> {t("conflict.advice")}
      </p>
      <dl className="changes" tabIndex={0}>
        {clashesOf(state, me).map(([label, clashes]) => (
          <div key={label}>
            <dt>{label}</dt>
            {clashes.map(({ before, theirs, mine, after }, n) => (
              <dd key={n}>
                {before}
                <del>{theirs.trim() ? theirs : t("conflict.nothing")}</del>{" "}
                <ins>{mine.trim() ? mine : t("conflict.nothing")}</ins>
                {after}
              </dd>
            ))}
          </div>
        ))}
      </dl>
      <Alert>{action.failure}</Alert>
      <div className="buttons">
        <button className="primary" disabled={action.busy} onClick={() => editor.resolve("mine")}>
          {t("conflict.mine")}
        </button>
        <button disabled={action.busy} onClick={() => editor.resolve("theirs")}>
          {t("conflict.theirs")}
        </button>
        <button
          disabled={action.busy}
          onClick={() => action.run(async () => navigate(addressOfDraft(await postern.drafts.saveAsNew(editor))))}
        >
          {t("conflict.both")}
        </button>
      </div>
    </section>
  );
}
