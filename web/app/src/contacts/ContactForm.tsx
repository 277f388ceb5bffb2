import { useState, type ReactElement } from "react";
import { accepted, mutate } from "../api/client";
import { reloadViews } from "../api/feed";
import type { ContactFragment } from "../generated/graphql";
import { Field, Form, TextField, type ReadField } from "../ui/Form";
import { useMerge } from "../ui/use-merge";
import { cardOf, mergeCards, withCard } from "./card";
import { SaveContact } from "./operations";

export function ContactForm({
  contact,
  onSaved,
}: {
  contact?: ContactFragment;
  onSaved: (id: string) => void;
}): ReactElement {
  // As it was when the form opened, to tell what the person has changed.
  const [base] = useState(
    () => contact ?? { uid: crypto.getRandomValues(new Uint32Array(4)).join("-"), revision: null, data: {} },
  );
  const card = cardOf(base.data);
  const merge = useMerge();

  async function save(read: ReadField): Promise<void> {
    const lines = (name: string): string[] =>
      read(name)
        .split("\n")
        .map((line) => line.trim())
        .filter(Boolean);
    const mine = {
      name: read("name").trim(),
      emails: lines("emails"),
      phones: lines("phones"),
      note: read("note").trim(),
    };

    async function saveOver(stored: typeof base): Promise<ContactFragment | null> {
      const merged = merge((pick) => mergeCards(card, mine, cardOf(stored.data), pick));
      const variables = { uid: base.uid, data: withCard(stored.data, merged), baseRevision: stored.revision };
      const reply = (await mutate(SaveContact, variables)).groupwareObjectSave;
      const newer = reply.userErrors.some(({ code }) => code === "CONFLICT") && reply.object;
      return newer && newer.revision !== stored.revision ? saveOver(newer) : accepted(reply).object;
    }
    const object = await saveOver(base);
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
