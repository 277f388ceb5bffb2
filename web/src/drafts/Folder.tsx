import { PenLine, Search } from "lucide-react";
import { useEffect, useState, type ReactElement } from "react";
import { useLocation } from "wouter";
import { reloadViews } from "../api/feed";
import { useMe } from "../shell/me";
import { Alert } from "../ui/Alert";
import { useAction } from "../ui/use-action";
import { useTitle } from "../ui/use-title";
import { start } from "./actions";
import { DraftList, type FolderName } from "./DraftList";
import { DraftView } from "./DraftView";

export function Folder({ name, openId }: { name: FolderName; openId?: string }): ReactElement {
  const title = name === "sent" ? "Sent" : "Drafts";
  useTitle(title);
  const { defaultIdentity } = useMe();
  const [, navigate] = useLocation();
  const action = useAction(reloadViews);

  const [typed, setTyped] = useState("");
  const [search, setSearch] = useState("");
  useEffect(() => {
    const timer = setTimeout(() => setSearch(typed.trim()), 250);
    return () => clearTimeout(timer);
  }, [typed]);

  async function compose(): Promise<void> {
    const { id: identityId, signature } = defaultIdentity;
    navigate(`/drafts/${await start({ identityId, body: signature ? `\n\n-- \n${signature}` : "" })}`);
  }

  return (
    <div className={openId ? "folder open" : "folder"}>
      <section className="list" aria-label={title}>
        <header className="heading">
          <h1>{title}</h1>
          <button className="primary" disabled={action.busy} onClick={() => action.run(compose)}>
            <PenLine /> New draft
          </button>
        </header>
        <label className="search">
          <Search />
          <input
            type="search"
            aria-label="Search"
            placeholder="Search"
            maxLength={200}
            value={typed}
            onChange={(event) => setTyped(event.target.value)}
          />
        </label>
        <Alert>{action.failure}</Alert>
        <ul>
          <DraftList folder={name} search={search} openId={openId} />
        </ul>
      </section>
      {openId ? (
        <DraftView key={openId} id={openId} back={`/${name}`} />
      ) : (
        <div className="blank">
          <PenLine />
          <p>Pick a mail from the list, or start a new one.</p>
        </div>
      )}
    </div>
  );
}
