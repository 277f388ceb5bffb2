import { Keyboard, X } from "lucide-react";
import { useRef, type ReactElement } from "react";
import { IconButton } from "../ui/IconButton";
import { useKeys } from "../ui/use-keys";

const KEYS = [
  ["j", "Next conversation"],
  ["k", "Previous conversation"],
  ["u", "Back to the list"],
  ["/", "Search"],
  ["c", "Compose"],
  ["r", "Reply"],
  ["a", "Reply to all"],
  ["f", "Forward"],
  ["x", "Select"],
  ["s", "Flag"],
  ["m", "Mark as read or unread"],
  ["#", "Delete"],
  ["z", "Undo"],
  ["Ctrl Enter", "Send"],
];

export function KeyHelp(): ReactElement {
  const dialog = useRef<HTMLDialogElement>(null);
  const show = (): void => dialog.current?.showModal();
  useKeys({ "?": show });
  return (
    <>
      <IconButton icon={Keyboard} label="Keyboard shortcuts" className="for-keyboards" onClick={show} />
      <dialog ref={dialog} className="card keys" aria-label="Keyboard shortcuts">
        <div className="heading">
          <h2>Keyboard shortcuts</h2>
          <IconButton icon={X} label="Close" onClick={() => dialog.current?.close()} />
        </div>
        <dl>
          {KEYS.map(([key, meaning]) => (
            <div key={key}>
              <dt>{meaning}</dt>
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
