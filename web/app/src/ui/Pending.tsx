import { LoaderCircle } from "lucide-react";
import type { ReactElement } from "react";
import { reloadViews } from "../api/feed";
import { Alert } from "./Alert";

/** Stands in for what has not loaded: a spinner, or why it failed. */
export function Pending({ failure, onRetry = reloadViews }: { failure?: string; onRetry?: () => void }): ReactElement {
  if (failure) return <Alert action={<button onClick={onRetry}>Try again</button>}>{failure}</Alert>;
  return (
    <p className="loading">
      <LoaderCircle /> Loading…
    </p>
  );
}
