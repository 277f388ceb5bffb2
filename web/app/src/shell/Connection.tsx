import type { FeedStatus } from "postern-client";
import { useEffect, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { follow } from "../api/feed";
import { session } from "../auth/session";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { useMe } from "./me";

/** Follows the change feed, and says so when it cannot. */
export function Connection({ isMailWatched }: { isMailWatched: boolean }): ReactElement | null {
  const { t } = useTranslation("shell");
  // The first one only: every view of what it covers loads after it, so none can miss a change.
  const [cursor] = useState(useMe().changeCursor);
  const [status, setStatus] = useState<FeedStatus>("live");
  const action = useAction();

  useEffect(() => follow(cursor, setStatus), [cursor]);

  if (status === "live" && isMailWatched) return null;
  if (status === "offline") return <Alert>{t("offline")}</Alert>;
  if (status !== "signed-out") return <Alert>{t("notLive")}</Alert>;
  // Never a redirect unasked: the person may be in the middle of a sentence.
  return (
    <Alert action={<button onClick={() => action.run(() => session.signIn())}>{t("signInAgain")}</button>}>
      {action.failure ?? t("sessionEnded")}
    </Alert>
  );
}
