import type { LucideIcon } from "lucide-react";
import { useState, type ReactElement } from "react";
import { IconButton } from "./IconButton";

interface Props {
  icon: LucideIcon;
  label: string;
  items: { label: string; onChoose: () => void }[];
}

/** A button that opens a list of buttons. */
export function Menu({ icon, label, items }: Props): ReactElement {
  const [open, setOpen] = useState(false);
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
        <ul aria-label={label}>
          {items.map((item, n) => (
            <li key={n}>
              <button
                className="quiet"
                autoFocus={n === 0}
                onClick={({ currentTarget }) => {
                  close(currentTarget);
                  item.onChoose();
                }}
              >
                {item.label}
              </button>
            </li>
          ))}
        </ul>
      )}
    </div>
  );
}
