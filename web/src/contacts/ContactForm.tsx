import { useState, type ReactElement } from "react";
import { accepted, mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import type { ContactFragment } from "../generated/graphql";
import { Field, Form, TextField, type ReadField } from "../ui/Form";
import { cardOf, withCard } from "./card";
import { SaveContact } from "./operations";

export function ContactForm({
  contact,
  onSaved,
}: {
  contact?: ContactFragment;
  onSaved: (id: string) => void;
}): ReactElement {
  // As it was when the form opened, so that the gateway merges the save with what has changed since.
  const [base] = useState(
    () => contact ?? { uid: crypto.getRandomValues(new Uint32Array(4)).join("-"), revision: null, data: {} },
  );
  const card = cardOf(base.data);

  async function save(read: ReadField): Promise<void> {
    const lines = (name: string): string[] =>
      read(name)
        .split("\n")
        .map((line) => line.trim())
        .filter(Boolean);
    const data = withCard(base.data, {
      name: read("name").trim(),
      emails: lines("emails"),
      phones: lines("phones"),
      note: read("note"),
    });
    const { object } = accepted(
      (await mutate(SaveContact, { uid: base.uid, data, baseRevision: base.revision })).groupwareObjectSave,
    );
    reloadViews();
    if (object) onSaved(object.id);
  }

  return (
    <Form submit="Save" onSubmit={save}>
      <Field label="Name" name="name" required autoFocus defaultValue={card.name} />
      <TextField label="Mail addresses, one a line" name="emails" rows={2} defaultValue={card.emails.join("\n")} />
      <TextField label="Phone numbers, one a line" name="phones" rows={2} defaultValue={card.phones.join("\n")} />
      <TextField label="Note" name="note" defaultValue={card.note} />
    </Form>
  );
}
