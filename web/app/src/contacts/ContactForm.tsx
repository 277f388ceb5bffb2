import { useState, type ReactElement } from "react";
import { useTranslation } from "react-i18next";
import { accepted, mutate } from "../api/client";
import type { ContactFragment } from "../generated/graphql";
import { Field, Form, TextField } from "../ui/Form";
import { useMerge } from "../ui/use-merge";
import { cardOf, mergeCards, newCard, withCard, type ListName, type TextName } from "./card";
import { nameIn } from "./data";
import { Entries } from "./Entries";
import { SaveContact } from "./operations";
import { entryOf, rowsOf, type Row } from "./rows";
import { showSaved } from "./use-contacts";

interface Props {
  contact?: ContactFragment;
  onSaved: (contact: ContactFragment) => void;
}

export function ContactForm({ contact, onSaved }: Props): ReactElement {
  const { t } = useTranslation("contacts");
  // As it was when the form opened, to tell what the person has changed.
  const [base] = useState(
    () => contact ?? { uid: crypto.getRandomValues(new Uint32Array(4)).join("-"), revision: null, data: {} },
  );
  const card = cardOf(base.data);
  const [typed, setTyped] = useState<Partial<Record<TextName, string>>>({});
  const [lists, setLists] = useState<Record<ListName, Row[]>>(() => ({
    email: rowsOf(card.email, true),
    tel: rowsOf(card.tel, true),
    adr: rowsOf(card.adr, false),
    url: rowsOf(card.url, false),
  }));
  const merge = useMerge();

  async function save(): Promise<void> {
    const mine = newCard(
      (name) => typed[name]?.trim() ?? card[name],
      (name) => lists[name].flatMap((row) => entryOf(name, row)),
    );
    if (!contact && !nameIn(withCard({}, mine))) throw new Error(t("form.needsName"));

    async function saveOver(stored: typeof base): Promise<ContactFragment | null> {
      const merged = merge((pick) => mergeCards(card, mine, cardOf(stored.data), pick));
      const variables = { uid: base.uid, data: withCard(stored.data, merged), baseRevision: stored.revision };
      const reply = (await mutate(SaveContact, variables)).groupwareObjectSave;
      const newer = reply.userErrors.some(({ code }) => code === "CONFLICT") && reply.object;
      return newer && newer.revision !== stored.revision ? saveOver(newer) : accepted(reply).object;
    }
    const object = await saveOver(base);
    if (!object) return;
    showSaved(object);
    onSaved(object);
  }

  const text = (name: TextName) => ({
    label: t(`fields.${name}`),
    value: typed[name] ?? card[name],
    autoComplete: "off",
    onChange: ({ target }: { target: { value: string } }) => setTyped({ ...typed, [name]: target.value }),
  });
  // A date field could not hold a day without its year.
  const day = (name: TextName) => ({
    ...text(name),
    ...(/^(\d{4}-\d\d-\d\d)?$/.test(card[name]) ? { type: "date" } : { hint: t("form.dayWithoutYear") }),
  });
  const list = (name: ListName) => ({
    name,
    rows: lists[name],
    onChange: (rows: Row[]) => setLists({ ...lists, [name]: rows }),
  });

  return (
    <Form submit={t("form.save")} onSubmit={save}>
      <Field {...text("fn")} autoFocus />
      <div className="pairs">
        <Field {...text("given")} />
        <Field {...text("surname")} />
        <Field {...text("org")} />
        <Field {...text("title")} />
      </div>
      <Entries {...list("email")} />
      <Entries {...list("tel")} />
      <Entries {...list("adr")} />
      <Entries {...list("url")} />
      <div className="pairs">
        <Field {...day("bday")} />
        <Field {...day("anniversary")} />
        <Field {...text("nickname")} />
        <Field {...text("categories")} hint={t("form.commas")} />
      </div>
      <TextField {...text("note")} />
    </Form>
  );
}
