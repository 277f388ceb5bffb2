import { History, Mail, Pencil, Phone, Trash2 } from "lucide-react";
import { useState, type ReactElement } from "react";
import { Link, useLocation } from "wouter";
import { accepted, mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import { useLiveQuery } from "../api/use-live-query";
import { useCompose } from "../composer/use-compose";
import type { ContactFragment } from "../generated/graphql";
import { HistoryPanel } from "../history/HistoryPanel";
import { Avatar } from "../ui/Avatar";
import { Back } from "../ui/Back";
import { IconButton } from "../ui/IconButton";
import { Pending } from "../ui/Pending";
import { attemptOnce, report } from "../ui/Snackbar";
import { cardOf, titleOf } from "./card";
import { ContactForm } from "./ContactForm";
import { DeleteContact, OpenContact, RestoreContact } from "./operations";

export function NewContact(): ReactElement {
  const [, navigate] = useLocation();
  return (
    <section className="reader" aria-label="Contact">
      <header className="toolbar">
        <Back to="/contacts" />
      </header>
      <div className="contact-card stack">
        <h2>New contact</h2>
        <ContactForm onSaved={(id) => navigate(`/contacts/${id}`, { replace: true })} />
      </div>
    </section>
  );
}

export function ContactView({ id }: { id: string }): ReactElement {
  const { data, failure } = useLiveQuery(OpenContact, { id }, "GROUPWARE_OBJECT");
  if (data?.node?.__typename === "GroupwareObject") return <Loaded contact={data.node} />;
  return (
    <div className="blank">
      {data ? <p role="status">This contact was deleted.</p> : <Pending failure={failure} />}
      {(data ?? failure) && <Link to="/contacts">Back to the list</Link>}
    </div>
  );
}

function Loaded({ contact }: { contact: ContactFragment }): ReactElement {
  const { id } = contact;
  const card = cardOf(contact.data);
  const [, navigate] = useLocation();
  const compose = useCompose();
  const [editing, setEditing] = useState(false);
  const [showHistory, setShowHistory] = useState(false);

  async function restore(revision: number): Promise<void> {
    accepted((await mutate(RestoreContact, { id, revision })).groupwareObjectRestore);
    reloadViews();
  }
  async function remove(): Promise<void> {
    accepted((await mutate(DeleteContact, { id })).groupwareObjectDelete);
    navigate("/contacts", { replace: true });
    report({ text: `${titleOf(card)} was deleted.`, undo: () => restore(contact.revision) });
    reloadViews();
  }

  return (
    <div className="workspace">
      <section className="reader" aria-label="Contact">
        <header className="toolbar">
          <Back to="/contacts" />
          <button className="quiet last" aria-expanded={editing} onClick={() => setEditing(!editing)}>
            <Pencil /> Edit
          </button>
          <button className="quiet" aria-expanded={showHistory} onClick={() => setShowHistory(!showHistory)}>
            <History /> History
          </button>
          <IconButton icon={Trash2} label="Delete" onClick={() => attemptOnce(`delete ${id}`, remove)} />
        </header>
        <div className="contact-card stack">
          <div className="account">
            <Avatar name={titleOf(card)} />
            <h2>{titleOf(card)}</h2>
          </div>
          {editing ? (
            <ContactForm contact={contact} onSaved={() => setEditing(false)} />
          ) : (
            <ul>
              {card.emails.map((address, n) => (
                <li key={n}>
                  <Mail /> <span>{address}</span>
                  <button
                    onClick={() => compose.fresh([{ type: "TO", address, label: card.name || null, contactIds: [id] }])}
                  >
                    Write
                  </button>
                </li>
              ))}
              {card.phones.map((phone, n) => (
                <li key={n}>
                  <Phone /> <a href={`tel:${phone}`}>{phone}</a>
                </li>
              ))}
              {card.note && <li className="note">{card.note}</li>}
            </ul>
          )}
        </div>
      </section>
      {showHistory && <HistoryPanel object={contact} onRestore={restore} onClose={() => setShowHistory(false)} />}
    </div>
  );
}
