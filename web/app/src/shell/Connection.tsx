import type { FeedStatus } from "postern-client";
import { useEffect, useState, type ReactElement } from "react";
import { follow } from "../api/feed";
import { session } from "../auth/session";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { useMe } from "./me";

/** Follows the change feed, and says so when it cannot. */
export function Connection(): ReactElement | null {
  // The first one only: every other view loads after it, so none can miss a change.
  const [cursor] = useState(useMe().changeCursor);
  const [status, setStatus] = useState<FeedStatus>("live");
  const action = useAction();

  useEffect(() => follow(cursor, setStatus), [cursor]);

  if (status === "live") return null;
  if (status === "offline") return <Alert>The connection is lost. Trying again…</Alert>;
  if (status === "failed") return <Alert>Changes do not show by themselves. Reload the page.</Alert>;
  // Never a redirect unasked: the person may be in the middle of a sentence.
  return (
    <Alert action={<button onClick={() => action.run(() => session.signIn())}>Sign in again</button>}>
      {action.failure ?? "Your session has ended."}
    </Alert>
  );
}
