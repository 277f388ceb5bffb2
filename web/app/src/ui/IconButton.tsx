import type { LucideIcon } from "lucide-react";
import type { ComponentProps, ReactElement } from "react";

type Props = { icon: LucideIcon; label: string } & Omit<ComponentProps<"button">, "ref">;

export function IconButton({ icon: Icon, label, className = "", ...button }: Props): ReactElement {
  return (
    <button type="button" className={`quiet icon ${className}`} aria-label={label} title={label} {...button}>
      <Icon />
    </button>
  );
}
