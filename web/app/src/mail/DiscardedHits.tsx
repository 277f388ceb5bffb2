import { Trash2 } from "lucide-react";
import { useMemo, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { useQuery } from "urql";
import { Link } from "wouter";
import { namesFolders } from "../search/terms";
import { filterOf, scopeOf, type Listing } from "./conversations";
import { useFolderChanges } from "./folder-changes";
import { FindDiscarded } from "./operations";
import { addressOf } from "./place";

/** A search of all mail leaves out Trash and Junk. This offers them, unless they are known to hold no match. */
export function DiscardedHits({ listing }: { listing: Listing }): ReactElement | null {
  const { t } = useTranslation("mail");
  const variables = useMemo(() => ({ identityIds: scopeOf(listing).identityIds, filter: filterOf(listing) }), [listing]);
  const pause = namesFolders(listing.search);
  const [{ data, error }, askAgain] = useQuery({ query: FindDiscarded, variables, pause });
  useFolderChanges(
    ({ role }) => !pause && (role === "TRASH" || role === "JUNK"),
    () => askAgain(),
  );

  const offers = (["trash", "junk"] as const).flatMap((within) => {
    const found = data?.[within];
    if (found?.nodes.length) return [{ within, text: t(`discarded.${within}Found`) }];
    const isUnsure = found ? found.pageInfo.hasNextPage || !found.complete : error;
    return isUnsure ? [{ within, text: t(`discarded.${within}Search`) }] : [];
  });
  if (pause || !offers.length) return null;
  return (
    <div className="discarded">
      <Trash2 />
      {offers.map(({ within, text }) => (
        <Link key={within} to={addressOf({ ...listing, within })}>
          {text}
        </Link>
      ))}
    </div>
  );
}
