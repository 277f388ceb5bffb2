import { Keyboard, X } from "lucide-react";
import { useRef, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { IconButton } from "../ui/IconButton";
import { useKeys } from "../ui/use-keys";

const KEYS = [
  ["j", "next"],
  ["k", "previous"],
  ["u", "back"],
  ["/", "search"],
  ["c", "compose"],
  ["r", "reply"],
  ["a", "replyAll"],
  ["f", "forward"],
  ["p", "print"],
  ["x", "select"],
  ["*", "selectAll"],
  ["s", "flag"],
  ["m", "mark"],
  ["l", "label"],
  ["v", "move"],
  ["e", "archive"],
  ["!", "junk"],
  ["#", "delete"],
  ["z", "undo"],
] as const;

export function KeyHelp(): ReactElement {
  const { t } = useTranslation("shell");
  const dialog = useRef<HTMLDialogElement>(null);
  const show = (): void => dialog.current?.showModal();
  useKeys({ "?": show });
  return (
    <>
      <IconButton icon={Keyboard} label={t("keys.title")} className="for-keyboards" onClick={show} />
      <dialog ref={dialog} className="card keys" aria-label={t("keys.title")}>
        <div className="heading">
          <h2>{t("keys.title")}</h2>
          <IconButton icon={X} label={t("keys.close")} onClick={() => dialog.current?.close()} />
        </div>
        <dl>
          {[...KEYS, [t("keys.sendKey"), "send"] as const].map(([key, meaning]) => (
            <div key={key}>
              <dt>{t(`keys.${meaning}`)}</dt>
              <dd>
                <kbd>{key}</kbd>
              </dd>
            </div>
          ))}
        </dl>
      </dialog>
    </>
  );
}
