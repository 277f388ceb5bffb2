import { expect, test } from "@playwright/test";
import { parseRecipients } from "../src/autosave/recipients";
import { connect } from "./api";
import { Random } from "./differential/random";
import { withGateway } from "./gateway";

const CREATE = `mutation ($input: DraftCreateInput!) {
  draftCreate(input: $input) { draft { participants { address } problems { message } } userErrors { message } }
}`;
const FORMS = ["@", "<@>", "Max Roe <@>", "Roe, Max <@>", '"Roe, Max" <@>', '"Max <@>"', "mailto:@", "Max (@)", '"@', "<@"];

interface Created {
  draftCreate: { draft: { participants: { address: string }[]; problems: { message: string }[] } };
}

test("whatever is typed into To, each address in it is a recipient or is named in a problem", () =>
  withGateway(async (origin) => {
    const { token } = (await (await fetch(`${origin}/dev/token`)).json()) as { token: string };
    const [api, random] = [connect(origin, token), new Random("1")];
    const { me } = await api<{ me: { defaultIdentity: { id: string } } }>("{ me { defaultIdentity { id } } }");
    for (let round = 0; round < 300; round++) {
      const addresses = ["jo@a.example", "max@b.example", "sam@c.example"];
      const entries = addresses.map((address) => random.pick(FORMS).replace("@", address));
      const typed = entries.map((entry) => entry + random.pick([", ", ";", "\n", "\t", " "])).join("");
      const participants = parseRecipients(typed).map((recipient) => ({ type: "TO", ...recipient }));
      const input = { identityId: me.defaultIdentity.id, participants };
      const { draft } = (await api<Created>(CREATE, { input })).draftCreate;
      const isKept = (address: string) =>
        draft.participants.some((one) => one.address === address) || draft.problems.some(({ message }) => message.includes(address));
      expect(addresses.filter(isKept), JSON.stringify(typed)).toEqual(addresses);
    }
  }));

test("a name with a comma is one recipient", () => {
  expect(parseRecipients("Roe, Max <max@b.example>, jo@a.example,")).toEqual([
    { label: "Roe, Max", address: "max@b.example" },
    { label: null, address: "jo@a.example" },
  ]);
});
