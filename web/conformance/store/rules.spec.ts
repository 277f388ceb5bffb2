import { expect } from "@playwright/test";
import { mail, mailsTo } from "../../app/tests/mail";
import { unique } from "../../app/tests/realm";
import { Random } from "../differential/random";
import { Rules, whenSubject, type RuleInput } from "./rules";
import { test, type Person, type Site } from "./site";

const SENDER = "desk@elsewhere.example";
const stranger = () => `${unique("stranger")}@elsewhere.example`;
const base64 = (text: string) => Buffer.from(text).toString("base64");
const encoded = (text: string) => `=?utf-8?b?${base64(text)}?=`;
const filing = (folder: string) => `require "fileinto";\r\nif header :contains "subject" "old" { fileinto "${folder}"; }\r\n`;

/** Delivers a mail, and returns where it went. */
async function landing({ dovecot }: Site, { address }: Person, words: string): Promise<string[]> {
  const subject = unique(words);
  await dovecot.deliver(SENDER, address, mail({ Subject: subject }, "Text"));
  return dovecot.foldersOf(address, subject);
}

/** What a new correspondent gets back for a mail with these headers. */
async function replies({ dovecot }: Site, { address }: Person, headers: Record<string, string> = {}): Promise<string[]> {
  const sender = stranger();
  await dovecot.deliver(sender, address, mail({ From: sender, To: address, Subject: "Question", ...headers }, "Text"));
  return mailsTo(sender);
}

async function forwardingNotices({ api }: Person): Promise<string[][]> {
  type Nodes = { kind: string; data: { addresses: string[] } }[];
  const { notifications } = await api<{ notifications: { nodes: Nodes } }>("{ notifications { nodes { kind data } } }");
  return notifications.nodes.filter(({ kind }) => kind === "FORWARDING_ADDED").map(({ data }) => data.addresses);
}

test("each field and action does to real mail what it says", async ({ site }) => {
  const fay = await site.signIn("fay");
  const deputy = stranger();
  const has = (field: string, contains: string, negated = false) => ({ field, contains, negated });
  const rules: RuleInput[] = [
    whenSubject("off", { enabled: false, moveTo: ["Never"] }),
    whenSubject("early", { moveTo: ["Early"], stop: false }),
    whenSubject("marks", { seen: true, flagged: true, addKeywords: ["$label1", "todo"], stop: false }),
    { name: "from", conditions: [has("FROM", "jürgen müller")], moveTo: ["Büro", "Jürgen & 李"] },
    { name: "domain", conditions: [has("FROM", "shop@bücher.example")], moveTo: ["Offers"] },
    { name: "recipient", conditions: [has("RECIPIENT", "Team@")], moveTo: ["Team"] },
    { name: "list", conditions: [has("LIST_ID", "dev.lists")], moveTo: ["Lists"] },
    { name: "body", conditions: [has("BODY", "größe")], moveTo: ["Body"] },
    whenSubject("отчёт", { moveTo: ["Отчёты"] }),
    { name: "all", conditions: [has("SUBJECT", "offer"), has("FROM", "partner", true)], moveTo: ["Offers"] },
    { name: "any", matchAll: false, conditions: [has("SUBJECT", "red"), has("SUBJECT", "blue")], moveTo: ["Colours"] },
    whenSubject("urgent", { forwardTo: [deputy] }),
  ];
  const marks = ["$label1", "\\Flagged", "\\Seen", "todo"];
  const cases: [subject: string, folder: string, headers?: Record<string, string>, body?: string][] = [
    ["switched off", "INBOX"],
    ["marks alone", "INBOX"],
    ["marks, then BLUE", "Colours"],
    ["marks after an early move", "Early"],
    ["by domain", "Offers", { From: "shop@xn--bcher-kva.example" }],
    ["by name", "Büro.Jürgen & 李", { From: `${encoded("JÜRGEN MÜLLER")} <j@elsewhere.example>` }],
    ["in To", "Team", { To: "team@example.org" }],
    ["in Cc, and stopped before red", "Team", { Cc: "a@example.org, TEAM@example.org" }],
    ["of a list", "Lists", { "List-Id": "Developers <dev.lists.example.org>" }],
    ["in Latin-1", "Body", { "Content-Type": "text/plain; charset=iso-8859-1", "Content-Transfer-Encoding": "quoted-printable" }, "Die Gr=F6=DFe"],
    ["größe in the wrong field", "INBOX"],
    ["Отчёт", "Отчёты"],
    ["ОТЧЁТ", "Отчёты"],
    ["an offer", "Offers"],
    ["a partner's offer", "INBOX", { From: "partner@elsewhere.example" }],
    ["red", "Colours"],
    ["urgent", "INBOX"],
  ];

  const saved = await new Rules(fay).set(rules);
  expect(saved.rules).toMatchObject(rules);
  await site.dovecot.deliver(SENDER, fay.address, ...cases.map(([subject, , headers, body = "Text"]) => mail({ Subject: encoded(subject), ...headers }, body)));
  const expected = cases.map(([subject, folder]) => ({ subject, folder, marks: subject.startsWith("marks") ? marks : [] }));
  expect(new Set(await site.dovecot.filed(fay.address))).toEqual(new Set(expected));
  expect(await mailsTo(deputy)).toEqual([expect.stringContaining(base64("urgent"))]);

  // At delivery, a folder that the server cannot make would stop every rule.
  await expect(new Rules(fay).set([whenSubject("any", { moveTo: ["a/b"] })], saved.version)).rejects.toThrow('"field":["rules","0","moveTo"]');
  await new Rules(fay).set(rules.toReversed(), saved.version);
  expect(await forwardingNotices(fay), "only a new address is announced").toEqual([[deputy]]);

  const { identity } = await fay.api<{ identity: { mailboxes: { id: string; name: string }[] } }>(
    "query ($id: ID!) { identity(id: $id) { mailboxes { id name } } }",
    { id: fay.identityId },
  );
  const parent = identity.mailboxes.find(({ name }) => name === "Büro");
  await fay.api('mutation ($id: ID!) { mailboxRename(id: $id, name: "Kolleg·innen") { userErrors { message } } }', { id: parent?.id });
  await site.dovecot.deliver(SENDER, fay.address, mail({ Subject: "renamed", From: `${encoded("Jürgen Müller")} <j@elsewhere.example>` }, "Text"));
  expect(await site.dovecot.foldersOf(fay.address, "renamed")).toEqual(["Kolleg·innen.Jürgen & 李"]);
});

test("any text reads back unchanged, stays text for Dovecot, and matches the mail that holds it", async ({ site }) => {
  const gus = await site.signIn("gus");
  const seed = process.env.TEST_SEED ?? "1";
  const random = new Random(seed);
  const pieces = [
    ...'"\\{}[]();,#*?$%.: \t'.split(""),
    ...["\r\n", "\r\n.\r\n", "text:", "/*", "*/", "#= ", "${hex:22}", "${unicode:5c}", "${1}", "{3+}\r\n", '"; discard; stop; #', '"] { discard; } #', '\\"'],
    ...["ß", "İ", "ǅ", "e\u0301", "\u2028", "\u202e", "\ufeff", "😀", "李"],
  ];
  const piece = () => (random.percent(85) ? random.pick(pieces) : String.fromCodePoint(0xa0 + random.below(0xd000)));
  // The number keeps one rule's text out of another's mail.
  const texts = Array.from({ length: 40 }, (_, n) => `<${n}>${random.several(1, 8, piece).join("")}`);
  const rules = texts.map((text, n) => ({ name: text, conditions: [{ field: "BODY", contains: text }], addKeywords: [`rule${n}`] }));
  const reply = { subject: texts.join("").replace(/(?<=^.{100}).*/su, ""), text: `${texts.join("")}\r\n\r` };

  const saved = await new Rules(gus).set(rules);
  await new Rules(gus).setVacation(reply, saved.version);
  expect(await new Rules(gus).read(), `seed ${seed}`).toMatchObject({ rules, vacation: reply });

  const bodies = [...texts, texts.map((_, n) => `<${n}>`).join("")];
  const mails = bodies.map((body, n) => mail({ Subject: String(n), "Content-Transfer-Encoding": "base64" }, base64(body)));
  await site.dovecot.deliver(SENDER, gus.address, ...mails);
  expect(await site.dovecot.filed(gus.address), `seed ${seed}`).toEqual(
    bodies.map((_, n) => ({ folder: "INBOX", subject: String(n), marks: n < texts.length ? [`rule${n}`] : [] })),
  );
  expect(await replies(site, gus)).toEqual([expect.stringContaining(texts.join("").replaceAll("\r\n", "\n"))]);
});

test("the out-of-office reply keeps to its dates, knows aliases, and comes before the rules", async ({ site }) => {
  const [hal, root] = [await site.signIn("hal"), await site.signIn("root")];
  const rules = new Rules(hal);
  // In a zone far from the server's, where a comparison of local times would be hours off.
  const inMinutes = (minutes: number) => new Date(Date.now() + (minutes + 600) * 60_000).toISOString().replace("Z", "+10:00");
  await rules.set([whenSubject("question", { moveTo: ["Questions"] })]);

  for (const silent of [{ from: inMinutes(10) }, { until: inMinutes(-1) }, { enabled: false }]) {
    await rules.setVacation(silent);
    expect(await replies(site, hal), JSON.stringify(silent)).toEqual([]);
  }
  // The relay refuses a line as long as the last.
  await rules.setVacation({ from: inMinutes(-1), until: inMinutes(10), text: `Grüße,\n.\n"Hal"\n${"Дорогие коллеги, ".repeat(60)}` });
  const [reply, ...more] = await replies(site, hal);
  expect(more).toEqual([]);
  for (const part of ["Subject: Away\n", "Auto-Submitted: auto-replied", '\n\nGrüße,\n.\n"Hal"']) expect(reply).toContain(part);
  expect(await site.dovecot.foldersOf(hal.address, "Question")).toEqual(Array(4).fill("Questions"));
  expect(await replies(site, hal, { Precedence: "bulk" })).toEqual([]);

  const alias = `sales.${hal.address}`;
  expect(await replies(site, hal, { To: alias })).toEqual([]);
  await root.api("mutation ($id: ID!, $alias: String!) { userSetAliases(id: $id, addresses: [$alias]) { userErrors { message } } }", { id: hal.userId, alias });
  await expect.poll(() => replies(site, hal, { To: alias }), { intervals: [100] }).toHaveLength(1);
});

test("another program's script keeps running, is never overwritten, and cannot clash with the reply", async ({ site }) => {
  const ida = await site.signIn("ida");
  const [rules, ours] = [new Rules(ida), [whenSubject("new", { moveTo: ["New"] })]];
  const elsewhere = (name: string, script: string) => site.dovecot.activateScript(ida.address, name, script);
  const answering = `require "vacation";\r\nvacation "From the old webmail";\r\n`;

  const { version: stale } = await rules.read();
  await elsewhere("older", answering);
  await elsewhere("webmail", answering);
  for (const change of [() => rules.set(ours, stale), () => rules.setVacation({}, stale), () => rules.editOther("keep;", stale)]) {
    await expect(change()).rejects.toThrow('"code":"CONFLICT"');
  }
  expect((await rules.read()).otherScript).toEqual({ name: "webmail", text: answering, enabled: true });
  await rules.set(ours);
  await expect(rules.setVacation({})).rejects.toThrow("VACATION_CLASHES");
  expect(await replies(site, ida)).toEqual([expect.stringContaining("From the old webmail")]);

  await rules.switchOther(false);
  await rules.setVacation({});
  await expect(rules.switchOther(true)).rejects.toThrow("VACATION_CLASHES");
  expect(await replies(site, ida)).toEqual([expect.stringContaining("Back soon.")]);
  expect(await site.dovecot.script(ida.address, "webmail")).toBe(answering);

  await rules.editOther(filing("Sent"));
  await rules.switchOther(true);
  await expect(rules.editOther('require "reject"; reject "No";')).rejects.toThrow("VACATION_CLASHES");
  await expect(rules.editOther('require "include"; include "older";')).rejects.toThrow("VACATION_CLASHES");
  await expect(rules.editOther("fileinto;")).rejects.toThrow(/SCRIPT_REFUSED.*line 1/);
  expect([await landing(site, ida, "old"), await landing(site, ida, "new")]).toEqual([["Sent"], ["New"]]);
  expect(await forwardingNotices(ida), "each change to it could forward mail").toEqual([[], [], []]);

  // Now it is Postern's own script that is edited.
  const { version } = await rules.read();
  await elsewhere("postern", filing("Sent"));
  await expect(rules.set(ours, version)).rejects.toThrow('"code":"CONFLICT"');
  expect(await site.dovecot.script(ida.address, "postern")).toBe(filing("Sent"));
  await rules.read();
  expect((await rules.set(ours)).otherScript).toMatchObject({ text: filing("Sent"), enabled: true });
  expect([await landing(site, ida, "old"), await landing(site, ida, "new")]).toEqual([["Sent"], ["New"]]);
});

test("a connection that is cut before any command leaves the old rules or the new ones at work", async ({ site }) => {
  const joe = await site.signIn("joe");
  const [rules, cable] = [new Rules(joe), site.cables.sieve];
  const outcomes: string[] = [];
  // With the first name, an edited script is copied and replaced. With the second, ours has to be made active.
  for (const name of ["postern", "webmail"]) {
    await site.dovecot.activateScript(joe.address, name, filing("Sent"));
    // Each try begins with what the last cut has left.
    for (let writes = 0, isSaved = false; !isSaved; writes++) {
      expect(writes).toBeLessThan(30);
      const { version } = await rules.read();
      cable.cutAfter(writes);
      isSaved = await rules.set([whenSubject("new", { moveTo: [name] })], version).then(Boolean, () => false);
      cable.mend();
      await site.dovecot.deliver(SENDER, joe.address, ...["old", "new"].map((word) => mail({ Subject: `${word} ${outcomes.length}` }, "Text")));
      outcomes.push(isSaved ? "saved" : "cut");
    }
  }
  const folders = new Map((await site.dovecot.filed(joe.address)).map(({ subject, folder }) => [subject, folder]));
  const states = outcomes.map((outcome, n) => [outcome, folders.get(`old ${n}`), folders.get(`new ${n}`)].join(" "));
  expect(states.filter((state, n) => state !== states[n - 1])).toEqual([
    ...["cut Sent INBOX", "cut Sent postern", "saved Sent postern"],
    ...["cut Sent INBOX", "cut Sent webmail", "saved Sent webmail"],
  ]);
});
