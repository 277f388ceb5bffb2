import { Check, type LucideIcon } from "lucide-react";
import { useState, type KeyboardEvent, type ReactElement } from "react";
import { IconButton } from "./IconButton";
import { useKeys } from "./use-keys";

interface Item {
  label: string;
  /** The heading of this item and its neighbours. */
  group?: string;
  /** For one that is switched on and off. */
  isOn?: boolean;
  color?: string;
  onChoose: () => void;
}

interface Props {
  icon: LucideIcon;
  label: string;
  items: Item[];
  /** The key that opens it. */
  shortcut?: string;
}

/** The arrows go to the next item, and a letter to the next that begins with it. */
function moveFocus(event: KeyboardEvent): void {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const all = [...event.currentTarget.querySelectorAll("button")];
  const at = all.findIndex((button) => button === event.target);
  const others = [...all.slice(at + 1), ...all.slice(0, at)];
  const byKey: Partial<Record<string, HTMLElement>> = {
    ArrowDown: others[0],
    ArrowUp: others.at(-1),
    Home: all[0],
    End: all.at(-1),
  };
  const letter = /^\S$/u.test(event.key) ? event.key.toLowerCase() : undefined;
  const next = letter
    ? others.find(({ textContent }) => textContent.toLowerCase().startsWith(letter))
    : byKey[event.key];
  if (!next) return;
  event.preventDefault();
  next.focus();
}

/** A button that opens a list of buttons. */
export function Menu({ icon, label, items, shortcut }: Props): ReactElement {
  const [open, setOpen] = useState(false);
  useKeys(shortcut && items.length ? { [shortcut]: () => setOpen(true) } : {});
  function close(within: Element): void {
    within.closest(".menu")?.querySelector("button")?.focus();
    setOpen(false);
  }
  return (
    <div
      className="menu"
      onBlur={({ currentTarget, relatedTarget }) =>
        currentTarget.contains(relatedTarget) ? undefined : setOpen(false)
      }
      onKeyDown={(event) => {
        if (!open || event.key !== "Escape") return;
        event.preventDefault();
        close(event.currentTarget);
      }}
      // Safari gives a clicked button no focus, so the menu would close before the click.
      onMouseDown={(event) => event.preventDefault()}
    >
      <IconButton
        icon={icon}
        label={label}
        aria-expanded={open}
        disabled={!items.length}
        onClick={() => setOpen(!open)}
      />
      {open && (
        <ul aria-label={label} onKeyDown={moveFocus}>
          {items.map((item, n) => (
            <li key={n}>
              {item.group !== items[n - 1]?.group && <small aria-hidden>{item.group}</small>}
              <button
                className="quiet"
                aria-label={item.group && `${item.label}, ${item.group}`}
                aria-pressed={item.isOn}
                autoFocus={n === 0}
                onClick={({ currentTarget }) => {
                  close(currentTarget);
                  item.onChoose();
                }}
              >
                {item.color && <span className="dot" style={{ background: item.color }} />}
                {item.label}
                {item.isOn && <Check className="last" />}
              </button>
            </li>
          ))}
        </ul>
      )}
    </div>
  );
}
