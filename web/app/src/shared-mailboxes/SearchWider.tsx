import { Search } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { usePlace } from "../mail/place";
import { useSharedOfPlace } from "./use-shared-place";

/** A search of all mail leaves out shared mailboxes, so a search in one's folder offers its other folders. */
export function SearchWider(): ReactElement | null {
  const { t } = useTranslation("shared-mailboxes");
  const { place, to } = usePlace();
  const shared = useSharedOfPlace();
  if (!shared || !place.folder || !place.search) return null;
  return (
    <div className="search-wider">
      <Search />
      <Link to={to({ folder: undefined, account: shared.id })}>{t("searchAll")}</Link>
    </div>
  );
}
