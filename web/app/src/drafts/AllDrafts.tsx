import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Alert } from "../ui/Alert";
import { EndOfList } from "../ui/More";
import { DraftList } from "./DraftList";
import { useOtherDrafts } from "./use-other-drafts";

/** Our unsent drafts and those of other programs, in one list. Ours never wait for a mail server. */
export function AllDrafts({ search, openId }: { search: string; openId?: string }): ReactElement {
  const { t } = useTranslation("drafts");
  const { others, mayLackSome, more, reload } = useOtherDrafts(search);
  return (
    <>
      {mayLackSome && (
        <li>
          <Alert action={<button onClick={reload}>{t("others.retry")}</button>}>{t("others.incomplete")}</Alert>
        </li>
      )}
      <DraftList folder="drafts" search={search} openId={openId} others={others} />
      {more && <EndOfList key={others?.length} onReach={more} />}
    </>
  );
}
