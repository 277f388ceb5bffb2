// A contact's `data` is any JSON that an app has saved, so nothing about its shape is taken for granted.

export interface Card {
  name: string;
  emails: string[];
  phones: string[];
  note: string;
}

type Data = Partial<Record<string, unknown>>;

function textOf(value: unknown): string {
  const { text, uri } = (value ?? {}) as Data;
  const found = [value, text, uri].find((one) => typeof one === "string");
  return found?.replace(/^tel:(?=[+\d])/, "") ?? "";
}

const entriesOf = (value: unknown): unknown[] => [value ?? []].flat();

export function cardOf(data: unknown): Card {
  const { fn, email, tel, note } = data as Data;
  const texts = (value: unknown): string[] => entriesOf(value).map(textOf).filter(Boolean);
  return { name: textOf(fn), emails: texts(email), phones: texts(tel), note: textOf(note) };
}

export function titleOf({ name, emails }: Card): string {
  return name || emails[0] || "No name";
}

/** Keeps all that the form does not show, such as a birthday, or that an address is the one at work. */
export function withCard(data: unknown, { name, emails, phones, note }: Card): Data {
  const before = data as Data;
  const entries = (texts: string[], old: unknown): unknown[] | undefined =>
    texts.length ? texts.map((text) => entriesOf(old).find((one) => textOf(one) === text) ?? { text }) : undefined;
  return {
    ...before,
    fn: name,
    email: entries(emails, before.email),
    tel: entries(phones, before.tel),
    note: note || undefined,
  };
}
