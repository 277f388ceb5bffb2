import { ArrowLeft } from "lucide-react";
import type { ReactElement } from "react";
import { Link } from "wouter";

export function Back({ to }: { to: string }): ReactElement {
  return (
    <Link className="button quiet icon" to={to} aria-label="Back" title="Back">
      <ArrowLeft />
    </Link>
  );
}
