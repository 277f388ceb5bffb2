import { BookUser, Plus, Upload } from "lucide-react";
import { useCallback, useState, type ReactElement } from "react";
import { Link } from "wouter";
import { ask, mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import { nextOf, usePages } from "../api/use-pages";
import { Avatar } from "../ui/Avatar";
import { FileButton } from "../ui/FileButton";
import { EndOfList } from "../ui/More";
import { Pending } from "../ui/Pending";
import { SearchBox } from "../ui/SearchBox";
import { attempt, report } from "../ui/Snackbar";
import { useTitle } from "../ui/use-title";
import { counted } from "../ui/words";
import { cardOf, titleOf } from "./card";
import { ContactView, NewContact } from "./ContactView";
import { ImportContacts, ListContacts } from "./operations";

async function importFiles(files: File[]): Promise<void> {
  report({ text: "Importing…" });
  const vcards = (await Promise.all(files.map((file) => file.text()))).join("\r\n");
  const { created, updated, unchanged, userErrors } = (await mutate(ImportContacts, { vcards })).contactsImport;
  const problems = userErrors.slice(0, 3).map(({ message }) => message);
  if (userErrors.length > problems.length) problems.push(`And ${userErrors.length - problems.length} more.`);
  const counts = `${counted(created, "contact")} added, ${updated - unchanged} updated, ${unchanged} unchanged.`;
  report({
    text: [counts, ...problems].join(" "),
    failed: problems.length > 0,
  });
  reloadViews();
}

export function Contacts({ openId }: { openId?: string }): ReactElement {
  useTitle("Contacts");
  const [search, setSearch] = useState("");
  const load = useCallback(
    async (after?: string) => {
      const { nodes, pageInfo } = (await ask(ListContacts, { search: search || null, after })).groupwareObjects;
      const contacts = nodes.map(({ id, data }) => ({ id, card: cardOf(data) }));
      // The gateway lists the last changed first. Sorting across pages would move rows under the reader's eyes.
      return {
        contacts: contacts.sort((a, b) => titleOf(a.card).localeCompare(titleOf(b.card))),
        next: nextOf(pageInfo),
      };
    },
    [search],
  );
  const { pages, failure, more } = usePages(load, "GROUPWARE_OBJECT");

  return (
    <div className={openId ? "folder open" : "folder"}>
      <section className="list" aria-label="Contacts">
        <header className="heading">
          <h1>Contacts</h1>
          <FileButton accept=".vcf,text/vcard" onChoose={(files) => attempt(importFiles(files))}>
            <Upload /> Import
          </FileButton>
          <Link className="button quiet" to="/contacts/new">
            <Plus /> New
          </Link>
        </header>
        <SearchBox placeholder="Search contacts" value={search} onSearch={setSearch} />
        {(failure !== undefined || !pages.length) && <Pending failure={failure} />}
        <ul>
          {pages[0]?.contacts.length === 0 && (
            <li className="empty">
              {search ? "Nothing matches." : "No contacts yet. Add one, or import a vCard file."}
            </li>
          )}
          {pages
            .flatMap(({ contacts }) => contacts)
            .map(({ id, card }) => (
              <li key={id}>
                <Link className="row contact" to={`/contacts/${id}`} aria-current={id === openId || undefined}>
                  <Avatar name={titleOf(card)} />
                  <strong>{titleOf(card)}</strong>
                  <span className="excerpt">{card.emails[0] ?? card.phones[0]}</span>
                </Link>
              </li>
            ))}
          {more && <EndOfList key={pages.length} onReach={more} />}
        </ul>
      </section>
      {openId === "new" ? (
        <NewContact />
      ) : openId ? (
        <ContactView key={openId} id={openId} />
      ) : (
        <div className="blank">
          <BookUser />
          <p>Pick a contact from the list.</p>
        </div>
      )}
    </div>
  );
}
