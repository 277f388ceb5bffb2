// Finds people in the mail that is loaded. The gateway suggests only contacts and past recipients.

import type { Person } from "../composer/use-suggestions";
import type { Conversation } from "../mail/conversations";
import { folded, nameAndAddress } from "../ui/words";

type Named = Pick<Person, "address" | "label">;

/** `suggested`, and then the others in `mail` that match, each address once. */
export function withPeopleOf(mail: Conversation[], typed: string, suggested: Named[]): Named[] {
  const wanted = folded(typed.trim());
  if (!wanted) return suggested;
  const taken = new Set(suggested.map(({ address }) => address.toLowerCase()));
  const people = [...suggested];
  for (const person of mail.flatMap(({ latest }) => latest.participants)) {
    const address = person.address.toLowerCase();
    if (taken.has(address) || !folded(nameAndAddress(person)).includes(wanted)) continue;
    taken.add(address);
    people.push(person);
  }
  return people;
}
