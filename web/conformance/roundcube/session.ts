// One person at Roundcube, sending the requests that its own pages send.

import { expect } from "@playwright/test";

/** A field of a form, without the underscore that Roundcube puts before each name. */
export type Fields = Record<string, string | string[] | File>;

function found(pattern: RegExp, page: string): string {
  const match = pattern.exec(page)?.[1];
  if (!match) throw new Error(`Roundcube's answer lacks ${String(pattern)}:\n${page.slice(-3000)}`);
  return match;
}

export class Session {
  readonly #cookies = new Map<string, string>();
  #token = "";

  private constructor(private readonly origin: string) {}

  static async signIn(origin: string, user: string): Promise<Session> {
    const session = new Session(origin);
    await session.#open("_task=login");
    await session.#send("_task=login", { action: "login", user, pass: "secret" });
    expect(await session.#open("_task=settings")).toContain('"task":"settings"');
    return session;
  }

  /** Returns its id. */
  async addContact(fields: Fields, photo?: File): Promise<string> {
    const uploaded = photo && (await this.#send("_task=addressbook&_action=upload-photo&_remote=1", { photo }));
    await this.saveContact({ ...fields, ...(uploaded && { photo: found(/replace_contact_photo\(\\"(\w+)/, uploaded) }) });
    const list = await this.#send("_task=addressbook&_action=list&_source=0&_remote=1");
    return String(Math.max(...[...list.matchAll(/add_contact_row\(\\?"?(\d+)/g)].map(([, id]) => Number(id))));
  }

  /** With `cid`, it changes that contact. */
  async saveContact(fields: Fields): Promise<void> {
    await this.#submit("_task=addressbook&_action=save&_framed=1", { source: "0", ...fields });
  }

  async deleteContact(cid: string): Promise<void> {
    await this.#submit("_task=addressbook&_action=delete&_remote=1", { source: "0", cid });
  }

  /** Returns its id. */
  async addGroup(name: string, ...members: string[]): Promise<string> {
    const created = await this.#submit("_task=addressbook&_action=group-create&_remote=1", { source: "0", name });
    const gid = found(/\\"id\\":\\?"?(\d+)/, created);
    if (members.length > 0) {
      const fields = { source: "0", gid, cid: members.join() };
      await this.#submit("_task=addressbook&_action=group-addmembers&_remote=1", fields);
    }
    return gid;
  }

  async deleteGroup(gid: string): Promise<void> {
    await this.#submit("_task=addressbook&_action=group-delete&_remote=1", { source: "0", gid });
  }

  /** Changes the one that Roundcube made at the first sign-in. */
  async saveIdentity(fields: Fields): Promise<void> {
    const iid = found(/id="rcmrow(\d+)"/, await this.#open("_task=settings&_action=identities"));
    await this.addIdentity({ ...fields, iid, standard: "1" });
  }

  async addIdentity(fields: Fields): Promise<void> {
    await this.#submit("_task=settings&_action=save-identity&_framed=1", fields);
  }

  async addResponse(name: string, text: string): Promise<void> {
    await this.#submit("_task=settings&_action=save-response&_framed=1", { name, text });
  }

  /** Roundcube collects the recipients. */
  async sendMail(to: string): Promise<void> {
    const form = await this.#open("_task=mail&_action=compose");
    const [id, from] = [found(/"compose_id":"(\w+)"/, form), found(/"identities":\{"(\d+)"/, form)];
    await this.#submit("_task=mail&_action=send&_framed=1", { id, from, to, subject: "Hello", message: "Hello" });
  }

  /** A rule that flags mail with this text in its subject. */
  async addFlaggingFilter(name: string, subject: string): Promise<void> {
    await this.#open("_task=settings&_action=plugin.managesieve");
    await this.#submit("_task=settings&_action=plugin.managesieve-save&_framed=1", {
      name,
      fid: "",
      enabled: "1",
      join: "allof",
      header: ["subject"],
      rule_op: ["contains"],
      "rule_target[0]": [subject],
      action_type: ["addflag"],
      "action_flags[0]": ["\\Flagged"],
    });
  }

  async setOutOfOffice(subject: string, reason: string): Promise<void> {
    const form = new URLSearchParams({ vacation_status: "on", vacation_subject: subject, vacation_reason: reason });
    await this.#submit("_task=settings&_action=plugin.managesieve-vacation&_remote=1", {}, form);
  }

  /** Each page brings the token for the forms that follow. */
  async #open(query: string): Promise<string> {
    const page = await this.#send(query);
    this.#token = found(/"request_token":"(\w+)"/, page);
    return page;
  }

  async #submit(query: string, fields: Fields, plain?: URLSearchParams): Promise<string> {
    const answer = await this.#send(query, fields, plain);
    found(/(?:display_message|sent_successfully)\(.*("confirmation\\?")/, answer);
    return answer;
  }

  /** `plain` holds the fields whose names have no underscore. */
  async #send(query: string, fields?: Fields, plain?: URLSearchParams): Promise<string> {
    const body = new FormData();
    plain?.forEach((value, name) => body.append(name, value));
    for (const [name, value] of Object.entries<Fields[string]>({ ...fields, token: this.#token })) {
      if (Array.isArray(value)) value.forEach((one) => body.append(`_${name}[]`, one));
      else body.append(`_${name}`, value);
    }
    const response = await fetch(`${this.origin}/?${query}`, {
      ...(fields && { method: "POST", body }),
      headers: { cookie: [...this.#cookies.values()].join("; ") },
      redirect: "manual",
    });
    for (const cookie of response.headers.getSetCookie()) {
      this.#cookies.set(cookie.replace(/=.*/, ""), cookie.replace(/;.*/, ""));
    }
    const [text, next] = [await response.text(), response.headers.get("location")];
    return next ? this.#send(new URL(next, this.origin).search.slice(1)) : text;
  }
}
