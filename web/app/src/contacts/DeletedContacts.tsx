import { RotateCcw } from "lucide-react";
import { useRef, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { ask } from "../api/client";
import { nextOf, usePages } from "../api/use-pages";
import type { ListDeletedContactsQuery } from "../generated/graphql";
import { removeAtOnce, useIsRemoved } from "../history/removed";
import { Back } from "../ui/Back";
import { EndOfList } from "../ui/More";
import { Pending } from "../ui/Pending";
import { attempt, report } from "../ui/Snackbar";
import { Time } from "../ui/Time";
import { restore } from "./actions";
import { subtitleOf, titleOf } from "./data";
import { ListDeletedContacts } from "./operations";

type Deleted = ListDeletedContactsQuery["deletedGroupwareObjects"]["nodes"][number];

async function load(after?: string): Promise<{ contacts: Deleted[]; next?: string }> {
  const { nodes, pageInfo } = (await ask(ListDeletedContacts, { after })).deletedGroupwareObjects;
  return { contacts: nodes, next: nextOf(pageInfo) };
}

export function DeletedContacts(): ReactElement {
  const { t } = useTranslation("contacts");
  const { pages, failure, more } = usePages(load, "GROUPWARE_OBJECT");
  const isRemoved = useIsRemoved();
  const pane = useRef<HTMLDivElement>(null);
  const contacts = pages
    .flatMap((page) => page.contacts)
    .filter(({ id, revision }) => !isRemoved(`deleted ${id}`, revision));

  async function bringBack({ id, revision, data }: Deleted): Promise<void> {
    // The button that has the focus is about to go.
    pane.current?.focus({ preventScroll: true });
    await removeAtOnce(`deleted ${id}`, () => restore(id, revision).then(() => revision));
    report({ text: t("wasRestored", { name: titleOf(data) }), link: { to: `/contacts/${id}`, label: t("open") } });
  }

  return (
    <section className="reader" aria-label={t("deleted")}>
      <header className="toolbar">
        <Back to="/contacts" />
      </header>
      <div ref={pane} className="contact-pane" tabIndex={-1}>
        <h2>{t("deleted")}</h2>
        {(failure !== undefined || !pages.length) && <Pending failure={failure} />}
        <ul className="contact-details">
          {pages.length > 0 && !contacts.length && !more && <li className="empty">{t("noneDeleted")}</li>}
          {contacts.map((contact) => (
            <li key={contact.id}>
              <p>
                <strong>{titleOf(contact.data)}</strong> <small>{subtitleOf(contact.data)}</small>
              </p>
              <Time value={contact.updatedAt} />
              <button
                aria-label={t("restoreNamed", { name: titleOf(contact.data) })}
                onClick={() => attempt(bringBack(contact))}
              >
                <RotateCcw /> <span className="wide">{t("restore")}</span>
              </button>
            </li>
          ))}
          {more && <EndOfList key={pages.length} onReach={more} />}
        </ul>
      </div>
    </section>
  );
}
