import { Tag } from "lucide-react";
import type { ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { searchFor, useLabels } from "./labels";
import { addressOf, usePlace } from "./place";

/** In the sidebar. Each finds its mail in all of the person's own accounts. */
export function LabelLinks(): ReactElement | null {
  const { t } = useTranslation("mail");
  const { place } = usePlace();
  const labels = useLabels();
  if (!labels.length) return null;
  return (
    <div className="tree" role="group" aria-label={t("labels.title")}>
      <div className="owner">
        <span className="swatch" />
        <span className="name">{t("labels.title")}</span>
      </div>
      <ul>
        {labels.map((label) => (
          <li key={label.keyword}>
            <Link
              to={addressOf({ search: searchFor(label) })}
              aria-current={!place.folder && !place.account && place.search === searchFor(label) ? "page" : undefined}
            >
              <Tag style={{ color: label.color }} /> <span className="name">{label.name}</span>
            </Link>
          </li>
        ))}
      </ul>
    </div>
  );
}
