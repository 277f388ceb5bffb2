import { readFile } from "node:fs/promises";
import { expect } from "@playwright/test";
import { unique } from "../../app/tests/realm";
import type { Api } from "../../testing/api";
import { runSql, withMariadb, withPostgres, withSqlite } from "./databases";
import { test } from "./fixtures";
import { withRoundcube } from "./server";
import { Session } from "./session";

const PIXEL = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==";
const ZOE = { name: "Müller, Zoë 🌻", firstname: "Zoë", surname: "Müller", organization: "Smith, Jones; Co" };
const LI = { firstname: "李", surname: "明", email: ["li@firm.example"], subtype_email: ["work"] };

const typed = (type: string, text: string) => ({ params: { type }, text });

interface Contact {
  id: string;
  uid: string;
  revision: number;
  data: Record<string, unknown>;
}

interface State {
  me: { identities: { id: string; revision: number }[] };
  groupwareObjects: { nodes: Contact[] };
  contactGroups: unknown[];
  recipientSuggestions: unknown[];
}

function stateOf(api: Api): Promise<State> {
  return api(`{
    me { identities { id revision identifier displayName signature signatureHtml aliases { address } } }
    groupwareObjects(type: CONTACT, orderBy: NAME) { nodes { id uid revision data } }
    contactGroups { name members { address } }
    recipientSuggestions(search: "collected") { address label }
  }`);
}

/** Returns the id of Li's contact. */
async function fillAddressBook(session: Session): Promise<string> {
  const zoe = await session.addContact(
    {
      ...ZOE,
      email: ["zoe@firm.example", "zoe@home.example"],
      subtype_email: ["work", "home"],
      phone: ["+47 555 01"],
      subtype_phone: ["mobile"],
      street: ["Große Straße 1, Hof"],
      locality: ["Köln"],
      subtype_address: ["home"],
      birthday: "1990-02-28",
      notes: "One, two\nthree \\ four",
    },
    new File([Buffer.from(PIXEL, "base64")], "zoe.png", { type: "image/png" }),
  );
  const li = await session.addContact(LI);
  await session.addContact({ name: "Plumber", phone: ["555 02"], subtype_phone: ["work"] });
  const gone = await session.addContact({ name: "Gone", email: ["gone@firm.example"], subtype_email: ["home"] });
  await session.addGroup("Büro, 2nd floor", zoe, li, gone);
  await session.addGroup("Choir", zoe);
  await session.addGroup("Nobody");
  await session.deleteGroup(await session.addGroup("Disbanded", li));
  await session.deleteContact(gone);
  return li;
}

function expectAddressBook({ groupwareObjects, contactGroups, recipientSuggestions }: State): void {
  expect(groupwareObjects.nodes.map(({ data }) => data)).toEqual([
    {
      fn: ZOE.name,
      n: { given: "Zoë", surname: "Müller" },
      org: [{ text: ZOE.organization }],
      email: [typed("work", "zoe@firm.example"), typed("home", "zoe@home.example")],
      tel: [typed("cell", "+47 555 01")],
      adr: [{ params: { type: "home" }, street: "Große Straße 1, Hof", locality: "Köln" }],
      bday: "1990-02-28",
      note: "One, two\nthree \\ four",
      photo: [{ text: `data:image/png;base64,${PIXEL}` }],
      categories: [{ text: "Büro, 2nd floor" }, { text: "Choir" }],
    },
    { fn: "Plumber", tel: [typed("work", "555 02")] },
    {
      fn: "李 明",
      n: { given: "李", surname: "明" },
      email: [typed("work", "li@firm.example")],
      categories: [{ text: "Büro, 2nd floor" }],
    },
  ]);
  expect(contactGroups).toEqual([
    { name: "Büro, 2nd floor", members: [{ address: "zoe@firm.example" }, { address: "li@firm.example" }] },
    { name: "Choir", members: [{ address: "zoe@firm.example" }] },
  ]);
  expect(new Set(recipientSuggestions)).toEqual(
    new Set([
      { address: "can@collected.example", label: "Öz, Can" },
      { address: "dee@collected.example", label: "Dee" },
    ]),
  );
}

/** In Postern: renames Zoë and takes her out of her groups, deletes the plumber, and clears the signature. */
async function editEverything(api: Api, { me, groupwareObjects }: State): Promise<void> {
  const [zoe, plumber] = groupwareObjects.nodes;
  await api(
    `mutation($zoe: GroupwareObjectInput!, $plumber: ID!, $identity: ID!) {
      groupwareObjectSave(input: $zoe, baseRevision: 1) { userErrors { message } }
      groupwareObjectDelete(id: $plumber) { userErrors { message } }
      identityUpdate(id: $identity, input: { displayName: "Annie", signature: null }) { userErrors { message } }
    }`,
    {
      zoe: { type: "CONTACT", uid: zoe?.uid, data: { ...zoe?.data, fn: "Zo", categories: undefined } },
      plumber: plumber?.id,
      identity: me.identities[0]?.id,
    },
  );
}

const DATABASES = [
  { name: "SQLite", withDatabase: withSqlite, prefix: "" },
  { name: "PostgreSQL", withDatabase: withPostgres, prefix: "" },
  { name: "MariaDB", withDatabase: withMariadb, prefix: "rc_" },
];

for (const { name, withDatabase, prefix } of DATABASES) {
  test(`what people keep in Roundcube on ${name} is imported once`, ({ site, addUser }) =>
    withDatabase((dsn) =>
      withRoundcube({ db_dsnw: dsn, db_prefix: prefix }, async (origin) => {
        const [ann, ben, stranger] = [await addUser(), await addUser(), `${unique("left")}@example.org`];
        const annThere = await Session.signIn(origin, ann.email);
        const li = await fillAddressBook(annThere);
        await annThere.sendMail('"Öz, Can" <can@collected.example>, dee@collected.example');
        await annThere.saveIdentity({ email: ann.email, name: "Ann Ærø", signature: "Ann\r\nSales <3" });
        await annThere.addIdentity({ email: ben.email, name: "Not Ben", signature: "Forged" });
        await annThere.addResponse("Thanks", "Thank you");
        const benThere = await Session.signIn(origin, ben.email);
        const html = { signature: "<p><b>Bén</b> &amp; Co</p>", html_signature: "1" };
        await benThere.saveIdentity({ email: ben.email, name: "Ben", bcc: "copy@firm.example", ...html });
        await (await Session.signIn(origin, stranger)).saveContact({ name: "A stranger's friend" });

        // Neither has signed in to Postern yet.
        await site.run("sync-users");
        const runImport = async (...more: string[]) =>
          (await site.run("import", "roundcube", "--from", dsn, "--prefix", prefix, ...more)).split("\n");
        const annHere = await site.signIn(ann);
        const empty = await stateOf(annHere);

        const planned = await runImport("--dry-run");
        expect(await stateOf(annHere)).toEqual(empty);
        const report = await runImport();
        const skipped = [
          `Skipped for ${ann.email}: the group “Nobody”`,
          `Skipped for ${ann.email}: canned responses (1)`,
          `Skipped for ${ann.email}: the name and signature of ${ben.email}`,
          `Skipped for ${ben.email}: the Reply-To, Bcc and organization`,
          `Skipped for ${stranger}: everything`,
        ];
        expect(report).toHaveLength(skipped.length + 1);
        for (const start of skipped) expect(report).toContainEqual(expect.stringContaining(start));
        expect(planned.slice(0, -1)).toEqual(report.slice(0, -1));
        const others = "Groups: 2. Collected recipients: 2. Names and signatures: 2.";
        expect(planned.at(-1)).toBe(`Users: 2. Contacts: 3. ${others} (dry run: nothing was changed)`);
        expect(report.at(-1)).toBe(`Users: 2. Contacts: 3 (0 unchanged). ${others}`);

        const imported = await stateOf(annHere);
        expectAddressBook(imported);
        expect(imported.me.identities).toMatchObject([
          { identifier: ann.email, aliases: [], displayName: "Ann Ærø", signature: "Ann\nSales <3", signatureHtml: null },
        ]);
        expect(await stateOf(await site.signIn(ben))).toMatchObject({
          me: { identities: [{ displayName: "Ben", signature: "Bén & Co", signatureHtml: html.signature }] },
          groupwareObjects: { nodes: [] },
          recipientSuggestions: [],
        });

        await editEverything(annHere, imported);
        const edited = await stateOf(annHere);
        expect((await runImport()).at(-1)).toBe(
          "Users: 2. Contacts: 3 (3 unchanged). Groups: 2. Collected recipients: 0. Names and signatures: 0.",
        );
        expect(await stateOf(annHere)).toEqual(edited);

        // She went on using Roundcube for a while.
        await annThere.saveContact({ ...LI, cid: li, email: ["li@new.example"] });
        await runImport();
        const [zoeNow, liNow] = edited.groupwareObjects.nodes;
        const email = [typed("work", "li@new.example")];
        expect(await stateOf(annHere)).toEqual({
          ...edited,
          groupwareObjects: { nodes: [zoeNow, { ...liNow, revision: 2, data: { ...liNow?.data, email } }] },
          contactGroups: [{ name: "Büro, 2nd floor", members: [{ address: "li@new.example" }] }],
        });
      }),
    ));
}

test("an old database's bare logins, second host and damaged cards lose nothing and overwrite nothing", ({ site, addUser }) =>
  withSqlite(async (dsn) => {
    const person = await addUser();
    const api = await site.signIn(person);
    const [identity] = (await stateOf(api)).me.identities;
    const sign = 'mutation($id: ID!) { identityUpdate(id: $id, input: { signature: "Mine" }) { userErrors { message } } }';
    await api(sign, { id: identity?.id });
    const file = dsn.replace(/^sqlite:\/\/\/(.*)\?.*/, "sqlite:$1");
    // Today's Roundcube would write none of these cards.
    await runSql(
      file,
      `${await readFile("/usr/share/roundcube/SQL/sqlite.initial.sql", "utf8")}
      INSERT INTO users (user_id, username, mail_host, last_login) VALUES
        (1, '${person.username.toUpperCase()}', 'localhost', '2019-01-01 00:00:00'),
        (2, '${person.username}', 'other.example', NULL),
        (3, '${person.username}', 'localhost', '2024-01-01 00:00:00');
      INSERT INTO identities (user_id, email, name) VALUES (1, '${person.email}', 'Old'), (3, '${person.email}', 'New');
      INSERT INTO contacts (user_id, name, email, vcard) VALUES
        (1, CAST(x'4AF67267' AS TEXT), 'latin@firm.example', ''),
        (1, 'Cut', '', 'BEGIN:VCARD\nVERSION:3.0\nFN:Cut\nTEL:555 03'),
        (1, 'Junk', 'one@firm.example, two@firm.example', 'junk'),
        (2, 'Of a namesake', 'secret@firm.example', '');`,
    );
    expect(await site.run("import", "roundcube", "--from", dsn)).toMatch(/--domain[^]*Users: 0\./);

    const runImport = () => site.run("import", "roundcube", "--from", dsn, "--domain", "example.org");
    const report = await runImport();
    for (const named of ["“Cut”", "“Junk”", "everything at other.example"]) expect(report).toContain(named);
    expect((await stateOf(api)).groupwareObjects.nodes.map(({ data }) => data)).toEqual([
      { fn: "Cut", tel: [{ text: "555 03" }] },
      { fn: "Jörg", email: [{ text: "latin@firm.example" }] },
      { fn: "Junk", email: [{ text: "one@firm.example" }, { text: "two@firm.example" }] },
    ]);

    await runSql(file, "UPDATE identities SET signature = 'Set there later'");
    await runImport();
    expect((await stateOf(api)).me.identities).toMatchObject([{ displayName: "New", signature: "Mine" }]);
  }));
