import { useId, useLayoutEffect, useRef, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { FormatBar } from "../composer/FormatBar";
import { RichBody } from "../composer/rich-body";

interface Props {
  /** What it starts with. */
  html: string;
  hint?: string;
  onEdit: (html: string) => void;
}

export function SignatureField({ html, hint, onEdit }: Props): ReactElement {
  const { t } = useTranslation("accounts");
  const id = useId();
  const root = useRef<HTMLDivElement>(null);
  const [body, setBody] = useState<RichBody>();
  const latest = useRef(onEdit);
  useLayoutEffect(() => {
    latest.current = onEdit;
  });

  useLayoutEffect(() => {
    if (!root.current) return;
    const made = new RichBody(root.current);
    // The person has chosen its pictures themselves.
    made.show(html, true);
    let last = made.read();
    made.squire.addEventListener("input", () => {
      if (made.read() !== last) latest.current((last = made.read()));
    });
    setBody(made);
    return () => made.squire.destroy();
  }, [html]);

  return (
    <div className="field signature">
      <span id={id}>{t("signature")}</span>
      <div>
        {body && <FormatBar squire={body.squire} />}
        <div
          ref={root}
          className="rich-text"
          role="textbox"
          aria-multiline
          aria-labelledby={id}
          aria-describedby={hint && `${id}-hint`}
          tabIndex={0}
        />
      </div>
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}
