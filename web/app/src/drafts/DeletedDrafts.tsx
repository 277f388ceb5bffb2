import { RotateCcw } from "lucide-react";
import type { ReactElement } from "react";
import { useLocation } from "wouter";
import { accepted, ask, mutate } from "../api/client";
import { nextOf, usePages } from "../api/use-pages";
import { RestoreDraft } from "../composer/operations";
import type { ListDeletedDraftsQuery } from "../generated/graphql";
import { EndOfList } from "../ui/More";
import { Page } from "../ui/Page";
import { Pending } from "../ui/Pending";
import { attempt } from "../ui/Snackbar";
import { Time } from "../ui/Time";
import { ListDeletedDrafts } from "./operations";

async function load(
  after?: string,
): Promise<{ drafts: ListDeletedDraftsQuery["deletedDrafts"]["nodes"]; next?: string }> {
  const { nodes, pageInfo } = (await ask(ListDeletedDrafts, { after })).deletedDrafts;
  return { drafts: nodes, next: nextOf(pageInfo) };
}

export function DeletedDrafts(): ReactElement {
  const [, navigate] = useLocation();
  const { pages, failure, more } = usePages(load, "DRAFT");
  async function restore(id: string, revision: number): Promise<void> {
    accepted((await mutate(RestoreDraft, { id, revision })).draftRestore);
    navigate(`/drafts/${id}`);
  }

  return (
    <Page title="Deleted drafts">
      {(failure !== undefined || !pages.length) && <Pending failure={failure} />}
      <ul className="stack">
        {pages[0]?.drafts.length === 0 && <li className="empty">No deleted drafts.</li>}
        {pages
          .flatMap(({ drafts }) => drafts)
          .map(({ draftId, subject, excerpt, revision, deletedAt }) => (
            <li key={draftId} className="card notice">
              <header>
                <h2>{subject || "No subject"}</h2>
                <Time value={deletedAt} />
                <button onClick={() => attempt(restore(draftId, revision))}>
                  <RotateCcw /> Restore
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
