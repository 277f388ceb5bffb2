import { History, Pencil, Trash2 } from "lucide-react";
import { useRef, useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { Link, useLocation } from "wouter";
import { useLiveQuery } from "../api/use-live-query";
import type { ContactFragment } from "../generated/graphql";
import { HistoryPanel } from "../history/HistoryPanel";
import { Back } from "../ui/Back";
import { IconButton } from "../ui/IconButton";
import { Pending } from "../ui/Pending";
import { attemptOnce } from "../ui/Snackbar";
import { remove, restore } from "./actions";
import { ContactDetails } from "./ContactDetails";
import { ContactForm } from "./ContactForm";
import { titleOf } from "./data";
import { fieldsOfContact } from "./details";
import { OpenContact } from "./operations";
import { Portrait } from "./Portrait";

export function NewContact(): ReactElement {
  const { t } = useTranslation("contacts");
  const [, navigate] = useLocation();
  function onSaved({ id }: ContactFragment): void {
    // The person may have gone on while it was saved.
    if (location.pathname === "/contacts/new") navigate(`/contacts/${id}`, { replace: true });
  }
  return (
    <section className="reader" aria-label={t("contact")}>
      <header className="toolbar">
        <Back to="/contacts" />
      </header>
      <div className="contact-pane">
        <h2>{t("newContact")}</h2>
        <ContactForm onSaved={onSaved} />
      </div>
    </section>
  );
}

export function ContactView({ id }: { id: string }): ReactElement {
  const { t } = useTranslation("contacts");
  const { data, failure } = useLiveQuery(OpenContact, { id }, "GROUPWARE_OBJECT");
  if (data?.node?.__typename === "GroupwareObject") return <Loaded stored={data.node} />;
  return (
    <div className="blank">
      {data ? <p role="status">{t("gone")}</p> : <Pending failure={failure} />}
      {data && <Link to="/contacts/deleted">{t("deleted")}</Link>}
      {(data ?? failure) && <Link to="/contacts">{t("back")}</Link>}
    </div>
  );
}

function Loaded({ stored }: { stored: ContactFragment }): ReactElement {
  const { t } = useTranslation("contacts");
  const [, navigate] = useLocation();
  const [saved, setSaved] = useState(stored);
  const [editing, setEditing] = useState(false);
  const [showHistory, setShowHistory] = useState(false);
  const editButton = useRef<HTMLButtonElement>(null);
  const historyButton = useRef<HTMLButtonElement>(null);
  const contact = saved.revision > stored.revision ? saved : stored;

  function onDelete(): void {
    navigate("/contacts", { replace: true });
    attemptOnce(`delete ${contact.id}`, () => remove(contact));
  }
  function onSaved(object: ContactFragment): void {
    setSaved(object);
    setEditing(false);
    editButton.current?.focus();
  }

  return (
    <div className="workspace">
      <section className="reader" aria-label={t("contact")}>
        <header className="toolbar">
          <Back to="/contacts" />
          <button ref={editButton} className="quiet last" aria-expanded={editing} onClick={() => setEditing(!editing)}>
            <Pencil /> {t("edit")}
          </button>
          <button
            ref={historyButton}
            className="quiet"
            aria-expanded={showHistory}
            onClick={() => setShowHistory(!showHistory)}
          >
            <History /> {t("history")}
          </button>
          <IconButton icon={Trash2} label={t("delete")} onClick={onDelete} />
        </header>
        {/* It scrolls, and may hold nothing else that takes the focus. */}
        <div className="contact-pane" tabIndex={0}>
          <header>
            <Portrait data={contact.data} />
            <h2>{titleOf(contact.data)}</h2>
          </header>
          {editing ? <ContactForm contact={contact} onSaved={onSaved} /> : <ContactDetails contact={contact} />}
        </div>
      </section>
      {showHistory && (
        <HistoryPanel
          object={contact}
          fieldsOf={fieldsOfContact}
          onRestore={(revision) => restore(contact.id, revision)}
          onClose={() => {
            setShowHistory(false);
            historyButton.current?.focus();
          }}
        />
      )}
    </div>
  );
}
