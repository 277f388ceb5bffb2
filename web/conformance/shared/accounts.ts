import { randomBytes } from "node:crypto";
import { adminOf, passwordGrant, server } from "../../testing/keycloak";

export const SECRET = "a password of the tests";

export interface Account {
  id: string;
  /** The username, or the client id. */
  name: string;
  token: string;
  /** A token with the roles of now. */
  newToken: () => Promise<string>;
}

/** So that tests which share a realm never meet. */
export function unique(name: string): string {
  return `${name}-${randomBytes(3).toString("hex")}`;
}

/** People, programs and roles in one realm, as an admin makes them in Keycloak's console. */
export class Accounts {
  constructor(
    private readonly realm: string,
    private readonly domain: string,
  ) {}

  async role(stem: string): Promise<string> {
    const name = unique(stem);
    await adminOf(this.realm, "POST", "/roles", { name });
    return name;
  }

  async person(stem: string, { roles = [] as string[], email = "", name = unique(stem) } = {}): Promise<Account> {
    const { headers } = await adminOf(this.realm, "POST", "/users", {
      username: name,
      enabled: true,
      email: email || `${name}@${this.domain}`,
      emailVerified: true,
      firstName: stem,
      lastName: "Example",
      credentials: [{ type: "password", value: SECRET }],
    });
    const id = headers.get("location")?.split("/").pop() ?? "";
    for (const role of roles) await this.setRole(id, role, true);
    const newToken = () => passwordGrant(this.realm, "webmail", name, SECRET);
    return { id, name, newToken, token: await newToken() };
  }

  /** People can sign in through its client too. */
  async program(stem: string): Promise<Account> {
    const name = unique(stem);
    const config = { "included.client.audience": "postern", "access.token.claim": "true" };
    await adminOf(this.realm, "POST", "/clients", {
      clientId: name,
      secret: SECRET,
      serviceAccountsEnabled: true,
      directAccessGrantsEnabled: true,
      protocolMappers: [
        { name: "audience", protocol: "openid-connect", protocolMapper: "oidc-audience-mapper", config },
      ],
    });
    const newToken = () => this.#grant(name, { grant_type: "client_credentials" });
    const token = await newToken();
    const { sub } = JSON.parse(Buffer.from(token.split(".")[1] ?? "", "base64url").toString()) as { sub: string };
    return { id: sub, name, newToken, token };
  }

  signInThrough(program: Account, person: Account): Promise<string> {
    return this.#grant(program.name, { grant_type: "password", username: person.name, password: SECRET });
  }

  async setRole(userId: string, role: string, isHeld: boolean): Promise<void> {
    const found: unknown = await (await adminOf(this.realm, "GET", `/roles/${role}`)).json();
    await adminOf(this.realm, isHeld ? "POST" : "DELETE", `/users/${userId}/role-mappings/realm`, [found]);
  }

  async setEnabled(userId: string, enabled: boolean): Promise<void> {
    await adminOf(this.realm, "PUT", `/users/${userId}`, { enabled });
  }

  async #grant(client: string, form: Record<string, string>): Promise<string> {
    const body = new URLSearchParams({ client_id: client, client_secret: SECRET, ...form });
    const response = await fetch(`${server}/realms/${this.realm}/protocol/openid-connect/token`, {
      method: "POST",
      body,
    });
    if (!response.ok) throw new Error(`Keycloak refused ${client}: ${await response.text()}`);
    return ((await response.json()) as { access_token: string }).access_token;
  }
}
