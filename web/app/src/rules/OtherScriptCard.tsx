import { useEffect, useRef, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLocationProperty } from "wouter/use-browser-location";
import { explain } from "../i18n/explain";
import { Card } from "../ui/Card";
import { Form, TextField } from "../ui/Form";
import { report } from "../ui/Snackbar";
import { switchScript } from "./actions";
import type { OtherScript, Scripts } from "./scripts";
import { State } from "./State";
import { save } from "./store";

interface Props {
  id: string;
  script: OtherScript | null;
  mayEdit: boolean;
}

const AS_CODE = { className: "script", rows: 12, spellCheck: false, autoCapitalize: "off", dir: "ltr" };

/** The script that another program, such as Roundcube, had made active. */
export function OtherScriptCard({ id, script, mayEdit }: Props): ReactElement | null {
  const { t } = useTranslation("rules");
  const [typed, setTyped] = useState<{ base: OtherScript; text: string }>();
  // The text from elsewhere that the person has been told of, and may now replace.
  const told = useRef<string>();

  const anchor = useRef<HTMLDivElement>(null);
  const isWanted = useLocationProperty(() => location.hash === "#script");
  useEffect(() => {
    if (!isWanted) return;
    anchor.current?.querySelector<HTMLElement>("button, textarea")?.focus();
    anchor.current?.scrollIntoView();
  }, [isWanted]);

  // What was typed stays, even if the script has gone.
  const shown = script ?? typed?.base;
  if (!shown) return null;

  function putInto(present: Scripts): Scripts {
    const stored = present.otherScript;
    if (!stored) throw new Error(explain({ reason: "NO_OTHER_SCRIPT" }));
    if (!typed) return present;
    // A text area ends its lines with LF alone, whatever it was given.
    const text = stored.text.includes("\r\n") ? typed.text.replace(/\r?\n/g, "\r\n") : typed.text;
    if (![typed.base.text, told.current, text].includes(stored.text)) {
      told.current = stored.text;
      throw new Error(t("script.changedElsewhere"));
    }
    return { ...present, otherScript: { ...stored, text } };
  }

  async function submit(): Promise<void> {
    if (typed) await save(id, putInto);
    setTyped((now) => (now === typed ? undefined : now));
    report({ text: t("script.saved") });
  }

  const text = (
    <TextField
      {...AS_CODE}
      label={t("script.text")}
      name="text"
      readOnly={!mayEdit}
      value={typed?.text ?? shown.text}
      onChange={({ target }) => setTyped({ base: typed?.base ?? shown, text: target.value })}
    />
  );
  return (
    <div ref={anchor}>
      <Card title={t("script.title")} lead={t("script.lead")}>
        <State text={t(shown.enabled ? "script.on" : "script.off", { name: shown.name })} isOn={shown.enabled}>
          {mayEdit && (
            <button onClick={() => switchScript(id, shown, !shown.enabled)}>
              {t(shown.enabled ? "script.switchOff" : "script.switchOn")}
            </button>
          )}
        </State>
        {mayEdit ? (
          <Form submit={t("script.save")} onSubmit={submit}>
            {text}
            {typed && typed.base.text !== shown.text && (
              <TextField {...AS_CODE} label={t("script.theirs")} readOnly value={shown.text} />
            )}
          </Form>
        ) : (
          text
        )}
      </Card>
    </div>
  );
}
