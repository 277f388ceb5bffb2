import { RotateCcw } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useLocation } from "wouter";
import { accepted, ask, mutate } from "../api/client";
import { nextOf, usePages } from "../api/use-pages";
import { RestoreDraft } from "../composer/operations";
import type { ListDeletedDraftsQuery } from "../generated/graphql";
import { removeAtOnce, useIsRemoved } from "../history/removed";
import { EndOfList } from "../ui/More";
import { Page } from "../ui/Page";
import { Pending } from "../ui/Pending";
import { attempt } from "../ui/Snackbar";
import { Time } from "../ui/Time";
import { ListDeletedDrafts } from "./operations";

type Deleted = ListDeletedDraftsQuery["deletedDrafts"]["nodes"][number];

/** Started and deleted, with at most a signature in it. */
function wasNeverWritten({ subject, excerpt, revision }: Deleted): boolean {
  return revision <= 2 && !subject && /^(--\s|$)/.test(excerpt.trim());
}

async function load(after?: string): Promise<{ drafts: Deleted[]; next?: string }> {
  const { nodes, pageInfo } = (await ask(ListDeletedDrafts, { after })).deletedDrafts;
  return { drafts: nodes.filter((draft) => !wasNeverWritten(draft)), next: nextOf(pageInfo) };
}

export function DeletedDrafts(): ReactElement {
  const { t } = useTranslation("drafts");
  const isRemoved = useIsRemoved();
  const [, navigate] = useLocation();
  const { pages, failure, more } = usePages(load, "DRAFT");
  const drafts = pages
    .flatMap((page) => page.drafts)
    .filter(({ draftId, revision }) => !isRemoved(`deleted ${draftId}`, revision));
  async function restore(id: string, revision: number): Promise<void> {
    await removeAtOnce(`deleted ${id}`, async () => {
      accepted((await mutate(RestoreDraft, { id, revision })).draftRestore);
      return revision;
    });
    // The person may have gone on meanwhile.
    if (location.pathname === "/deleted-drafts") navigate(`/drafts/${id}`);
  }

  return (
    <Page title={t("titles.deleted")}>
      {(failure !== undefined || !pages.length) && <Pending failure={failure} />}
      <ul className="stack">
        {pages.length > 0 && !drafts.length && !more && <li className="empty">{t("noneDeleted")}</li>}
        {drafts.map(({ draftId, subject, excerpt, revision, deletedAt }) => (
          <li key={draftId} className="card notice">
            <header>
              <h2>{subject || t("noSubject")}</h2>
              <Time value={deletedAt} />
              <button onClick={() => attempt(restore(draftId, revision))}>
                <RotateCcw /> {t("restore")}
              </button>
            </header>
            <p>{excerpt}</p>
          </li>
        ))}
        {more && <EndOfList key={pages.length} onReach={more} />}
      </ul>
    </Page>
  );
}
