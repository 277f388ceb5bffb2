import { PenLine, Trash2 } from "lucide-react";
import { useState, type ReactElement } from "react";
import { Link } from "wouter";
import { DraftView } from "../composer/DraftView";
import { SearchBox } from "../ui/SearchBox";
import { useTitle } from "../ui/use-title";
import { DraftList, type FolderName } from "./DraftList";

/** The drafts that the gateway keeps, unsent or sent, beside the open one. */
export function Drafts({ name, openId }: { name: FolderName; openId?: string }): ReactElement {
  const title = name === "sent" ? "Sent from Postern" : "Drafts";
  useTitle(title);
  const [search, setSearch] = useState("");

  return (
    <div className={openId ? "folder open" : "folder"}>
      <section className="list" aria-label={title}>
        <header className="heading">
          <h1>{title}</h1>
          {name === "drafts" && (
            <Link className="button quiet" to="/deleted-drafts">
              <Trash2 /> Deleted drafts
            </Link>
          )}
        </header>
        <SearchBox placeholder="Search" value={search} onSearch={setSearch} />
        <ul>
          <DraftList key={search} folder={name} search={search} openId={openId} />
        </ul>
      </section>
      {openId ? (
        <DraftView key={openId} id={openId} back={`/${name}`} />
      ) : (
        <div className="blank">
          <PenLine />
          <p>Pick a mail from the list, or compose a new one.</p>
        </div>
      )}
    </div>
  );
}
