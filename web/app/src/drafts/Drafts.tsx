import { PenLine, Trash2 } from "lucide-react";
import { useEffect, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { DraftView } from "../composer/DraftView";
import { discardUntouched } from "../composer/untouched";
import { SearchBox } from "../ui/SearchBox";
import { useTitle } from "../ui/use-title";
import { AllDrafts } from "./AllDrafts";
import { DraftList, type FolderName } from "./DraftList";

/** The drafts, unsent or sent, beside the open one. */
export function Drafts({ name, openId }: { name: FolderName; openId?: string }): ReactElement {
  const { t } = useTranslation("drafts");
  const title = t(`titles.${name}`);
  useTitle(title);
  const [search, setSearch] = useState("");
  // For those that a closed tab has left.
  useEffect(discardUntouched, []);

  return (
    <div className={openId ? "folder open" : "folder"}>
      <section className="list" aria-label={title}>
        <header className="heading">
          <h1>{title}</h1>
          {name === "drafts" && (
            <Link className="button quiet" to="/deleted-drafts">
              <Trash2 /> {t("titles.deleted")}
            </Link>
          )}
        </header>
        <SearchBox placeholder={t("search")} value={search} onSearch={setSearch} />
        <ul>
          {name === "drafts" ? (
            <AllDrafts key={search} search={search} openId={openId} />
          ) : (
            <DraftList key={search} folder={name} search={search} openId={openId} others={[]} />
          )}
        </ul>
      </section>
      {openId ? (
        <DraftView key={openId} id={openId} back={`/${name}`} />
      ) : (
        <div className="blank">
          <PenLine />
          <p>{t("pick")}</p>
        </div>
      )}
    </div>
  );
}
