import { TreePalm, X } from "lucide-react";
import { useEffect, useState, type ReactElement, type ReactNode } from "react";
import { useTranslation } from "react-i18next";
import { Link, useLocation } from "wouter";
import { useStore } from "../api/store";
import type { AccountFragment } from "../generated/graphql";
import { formatDate } from "../i18n/format";
import type { ConversationList } from "../mail/conversation-list";
import { accountFolders } from "../mail/folders";
import { useMe } from "../shell/me";
import { IconButton } from "../ui/IconButton";
import { useRefresh } from "../ui/use-refresh";
import { stopVacation } from "./actions";
import { lastMoment } from "./days";
import { addressOfRules } from "./paths";
import { mayAnswer, stateOf } from "./scripts";
import { loadScripts, offersNoRules, useScripts } from "./store";

const REFRESH_MS = 15 * 60_000;

/** One at a time, so that slow servers do not take up the browser's few connections. */
async function loadEach(ids: string[]): Promise<void> {
  for (const id of ids) {
    if (!offersNoRules(id) && !accountFolders(id)?.outage) await loadScripts(id);
  }
}

/** Says which of the person's own accounts answer by themselves. It asks only once the first mail is on the screen. */
export function AwayBanner({ list }: { list: ConversationList }): ReactElement {
  const [path] = useLocation();
  const { askedAt, failure } = useStore(list);
  const [mayAsk, setMayAsk] = useState(false);
  if (!mayAsk && (askedAt > 0 || failure || (path !== "/" && path !== "/mail"))) setMayAsk(true);

  const accounts = useMe().identities.filter(({ canRead, type }) => canRead && type !== "SHARED");
  const ids = mayAsk ? accounts.map(({ id }) => id).join() : "";
  const load = (joined: string): void => void loadEach(joined ? joined.split(",") : []);
  useEffect(() => load(ids), [ids]);
  useRefresh(() => load(ids), REFRESH_MS);

  return (
    <>
      {accounts.map((account) => (
        <AccountBanner key={account.id} account={account} />
      ))}
    </>
  );
}

function AccountBanner({ account: { id, identifier } }: { account: AccountFragment }): ReactElement | null {
  const { t } = useTranslation("rules");
  const { scripts } = useScripts()(id);
  // That page has a hint of its own.
  const isOnRules = useLocation()[0].startsWith("/rules");
  const storageKey = `postern.scriptSeen.${id}`;
  const [seenVersion, setSeenVersion] = useState(() => localStorage.getItem(storageKey));
  if (!scripts) return null;

  const { vacation, otherScript, version } = scripts;
  if (stateOf(vacation) === "on") {
    const day = vacation?.until && formatDate(lastMoment(vacation.until), { dateStyle: "long" });
    return (
      <Banner text={day ? t("banner.until", { identifier, day }) : t("banner.on", { identifier })}>
        <Link to={addressOfRules(id)}>{t("banner.change")}</Link>
        <button onClick={() => stopVacation(id)}>{t("switchOff")}</button>
      </Banner>
    );
  }

  if (!mayAnswer(otherScript) || seenVersion === version || isOnRules) return null;
  function dismiss(): void {
    localStorage.setItem(storageKey, version);
    setSeenVersion(version);
  }
  return (
    <Banner text={t("banner.script", { identifier })}>
      <Link to={`${addressOfRules(id)}#script`}>{t("banner.showScript")}</Link>
      <IconButton icon={X} label={t("banner.dismiss")} onClick={dismiss} />
    </Banner>
  );
}

function Banner({ text, children }: { text: string; children: ReactNode }): ReactElement {
  return (
    <div className="hint away" role="status">
      <TreePalm />
      <p>{text}</p>
      <div>{children}</div>
    </div>
  );
}
