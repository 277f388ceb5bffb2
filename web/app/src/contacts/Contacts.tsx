import { BookUser, Download, Plus, Trash2, Upload } from "lucide-react";
import { memo, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link } from "wouter";
import { useStore } from "../api/store";
import type { ContactFragment } from "../generated/graphql";
import { FileButton } from "../ui/FileButton";
import { IconButton } from "../ui/IconButton";
import { EndOfList } from "../ui/More";
import { Pending } from "../ui/Pending";
import { SearchBox } from "../ui/SearchBox";
import { attempt, attemptOnce } from "../ui/Snackbar";
import { useTitle } from "../ui/use-title";
import { ContactView, NewContact } from "./ContactView";
import { subtitleOf, titleOf } from "./data";
import { DeletedContacts } from "./DeletedContacts";
import { ImportProgress } from "./ImportProgress";
import { Portrait } from "./Portrait";
import { useContacts } from "./use-contacts";
import { exportAll, importFiles, importing } from "./vcard-files";
import "../styles/contacts.css";

const Row = memo(function Row({ contact, isOpen }: { contact: ContactFragment; isOpen: boolean }): ReactElement {
  const { id, data } = contact;
  return (
    <li className="contact-row">
      <Link className="row contact" to={`/contacts/${id}`} aria-current={isOpen || undefined}>
        <Portrait data={data} />
        <strong>{titleOf(data)}</strong>
        <span className="excerpt">{subtitleOf(data)}</span>
      </Link>
    </li>
  );
});

function Pane({ openId }: { openId?: string }): ReactElement {
  const { t } = useTranslation("contacts");
  if (openId === "new") return <NewContact />;
  if (openId === "deleted") return <DeletedContacts />;
  if (openId) return <ContactView key={openId} id={openId} />;
  return (
    <div className="blank">
      <BookUser />
      <p>{t("pick")}</p>
    </div>
  );
}

export function Contacts({ openId }: { openId?: string }): ReactElement {
  const { t } = useTranslation("contacts");
  useTitle(t("title"));
  const [search, setSearch] = useState("");
  const { contacts, pageCount, failure, more } = useContacts(search);
  const isImporting = Boolean(useStore(importing));

  return (
    <div className={openId ? "folder open" : "folder"}>
      <section className="list" aria-label={t("title")}>
        <header className="heading">
          <h1>{t("title")}</h1>
          <FileButton
            className="quiet icon"
            aria-label={t("import.button")}
            title={t("import.button")}
            accept=".vcf,text/vcard"
            onChoose={(files) => attempt(importFiles(files))}
            aria-disabled={isImporting}
          >
            <Upload />
          </FileButton>
          <IconButton icon={Download} label={t("export")} onClick={() => attemptOnce("export", exportAll)} />
          <Link className="button quiet icon" to="/contacts/deleted" aria-label={t("deleted")} title={t("deleted")}>
            <Trash2 />
          </Link>
          <Link className="button quiet" to="/contacts/new">
            <Plus /> {t("new")}
          </Link>
        </header>
        <ImportProgress />
        <SearchBox placeholder={t("search")} value={search} onSearch={setSearch} />
        {(failure !== undefined || !contacts) && <Pending failure={failure} />}
        <ul>
          {contacts?.length === 0 && !more && <li className="empty">{t(search ? "noMatch" : "empty")}</li>}
          {contacts?.map((contact) => (
            <Row key={contact.id} contact={contact} isOpen={contact.id === openId} />
          ))}
          {more && <EndOfList key={pageCount} onReach={more} />}
        </ul>
      </section>
      <Pane openId={openId} />
    </div>
  );
}
