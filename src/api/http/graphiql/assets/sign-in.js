// Signing in to Keycloak from the page: the authorization-code flow with PKCE, renewal, sign-out.

/**
 * @typedef {object} Tokens Times are on this machine's clock, which need not agree with Keycloak's.
 * @property {string} access
 * @property {string} refresh
 * @property {string} sessionId Keycloak's.
 * @property {number} renewAt
 * @property {number} expiresAt
 *
 * @typedef {{ access_token: string, id_token?: string, refresh_token?: string, expires_in: number }} TokenReply
 * @typedef {{ state: string, verifier: string }} Attempt What must outlast the visit to Keycloak.
 */

const ATTEMPT_KEY = "postern-sign-in";
/** The id of the session that was last signed out of. Keycloak's cookie for it may live on. */
const SIGNED_OUT_KEY = "postern-signed-out";
/** What went wrong in signing out, kept across the reload that follows. */
const PROBLEM_KEY = "postern-sign-out-problem";
/** Set while Keycloak clears away a session that was in a sign-in's way. */
const CONTINUE_KEY = "postern-sign-in-continues";
const REQUEST_TIMEOUT_MS = 10_000;
const RENEW_AHEAD_MS = 30_000;
const RENEW_RETRY_MS = 5000;

/** Keycloak said no, so asking again would not help. */
class Refusal extends Error {}

/**
 * Holds the tokens, in memory alone. Fires `change` when `user` or `problem` may have changed, and
 * `signedout` once the person has signed out, in this tab or another.
 */
export class Session extends EventTarget {
  /** What last went wrong, in words for the person. */
  problem = take(PROBLEM_KEY) ?? "";

  #issuer;
  #clientId;
  #signOutOfGateway;
  #redirectUri = location.origin + location.pathname;
  /** @type {Tokens | null} */
  #tokens = null;
  /** @type {Promise<void> | null} */
  #renewal = null;
  #ended = new AbortController();

  /**
   * @param {{ issuer: string, clientId: string }} client
   * @param {(token: string) => Promise<void>} signOutOfGateway
   */
  constructor({ issuer, clientId }, signOutOfGateway) {
    super();
    this.#issuer = issuer.replace(/\/$/, "");
    this.#clientId = clientId;
    this.#signOutOfGateway = signOutOfGateway;
    addEventListener("storage", ({ key }) => {
      if (key === SIGNED_OUT_KEY) this.dispatchEvent(new Event("signedout"));
    });
    // One long timer would stand still while the machine sleeps, so keep looking at the clock.
    setInterval(() => void this.#renewIfDue(), 1000);
  }

  /** Null while nobody is signed in. */
  get user() {
    return this.#tokens && userName(this.#tokens.access);
  }

  /** Aborts when the person signs out, or Keycloak ends the session. */
  get ended() {
    return this.#ended.signal;
  }

  /** Leaves the page for Keycloak's. */
  async begin() {
    if (!isSecureContext) {
      this.#report("Signing in needs HTTPS or localhost: elsewhere browsers lack what PKCE takes.");
      return;
    }
    /** @type {Attempt} */
    const attempt = { state: randomText(), verifier: randomText() };
    sessionStorage.setItem(ATTEMPT_KEY, JSON.stringify(attempt));
    const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(attempt.verifier));
    const query = new URLSearchParams({
      client_id: this.#clientId,
      redirect_uri: this.#redirectUri,
      response_type: "code",
      // A fragment is not sent to servers, which keeps the code out of a proxy's log.
      response_mode: "fragment",
      scope: "openid",
      state: attempt.state,
      code_challenge: base64Url(new Uint8Array(digest)),
      code_challenge_method: "S256",
    });
    location.assign(`${this.#endpoint("auth")}?${query.toString()}`);
  }

  /** Takes Keycloak's answer from the page's address, if there is one. */
  async complete() {
    if (take(CONTINUE_KEY)) return this.begin();
    const answer = new URLSearchParams(location.hash.slice(1));
    if (!answer.has("code") && !answer.has("error")) return;
    history.replaceState(null, "", location.pathname + location.search);
    const attempt = takeAttempt();
    try {
      // First, so that a link made elsewhere can neither sign anyone in nor put its words on the page.
      if (attempt?.state !== answer.get("state")) {
        throw new Error("This answer belongs to no sign-in that began in this tab. Sign in again.");
      }
      if (answer.has("error")) throw refusal(Object.fromEntries(answer));
      const tokens = await this.#requestTokens({
        grant_type: "authorization_code",
        code: answer.get("code") ?? "",
        code_verifier: attempt.verifier,
        redirect_uri: this.#redirectUri,
      });
      if (tokens.sessionId === localStorage.getItem(SIGNED_OUT_KEY)) {
        // Keycloak missed the sign-out, and so has asked for no password.
        await this.#endAtGateway(tokens);
        await this.#endAtKeycloak(tokens);
        // Without this visit, Keycloak may give the next session the same id, which Postern refuses.
        sessionStorage.setItem(CONTINUE_KEY, "true");
        const query = new URLSearchParams({ client_id: this.#clientId, post_logout_redirect_uri: this.#redirectUri });
        location.replace(`${this.#endpoint("logout")}?${query.toString()}`);
        return;
      }
      this.#tokens = tokens;
      this.#report("");
    } catch (error) {
      this.#report(`The sign-in failed. ${messageOf(error)}`);
    }
  }

  /**
   * An access token that has not expired, or null while nobody is signed in.
   *
   * @param {string | null} [refused] One that Postern has just turned down, and so is to be replaced.
   */
  async token(refused) {
    const held = this.#tokens;
    if (held && (held.access === refused || Date.now() >= held.expiresAt)) await this.#renew(held);
    if (this.#tokens === held && held && Date.now() >= held.expiresAt) throw new Error(this.problem);
    return this.#tokens?.access ?? null;
  }

  async signOut() {
    if (this.#tokens) localStorage.setItem(SIGNED_OUT_KEY, this.#tokens.sessionId);
    await this.#renewal;
    const tokens = this.#tokens;
    this.#end("");
    if (tokens) {
      const problems = [await this.#endAtGateway(tokens)];
      await this.#endAtKeycloak(tokens).catch((/** @type {unknown} */ error) => {
        problems.push(`Other apps may still be signed in. ${messageOf(error)}`);
      });
      const problem = problems.join(" ").trim();
      if (problem) sessionStorage.setItem(PROBLEM_KEY, `You are signed out of this page. ${problem}`);
    }
    this.dispatchEvent(new Event("signedout"));
  }

  /**
   * Returns what went wrong, if anything: Keycloak must be told in any case.
   *
   * @param {Tokens} tokens
   * @returns {Promise<string>}
   */
  #endAtGateway({ access }) {
    return new Promise((resolve) => {
      const fail = () => resolve("Postern did not confirm it.");
      setTimeout(fail, REQUEST_TIMEOUT_MS);
      this.#signOutOfGateway(access).then(() => resolve(""), fail);
    });
  }

  /** @param {Tokens} tokens */
  async #endAtKeycloak({ refresh }) {
    // A redirect would have to carry a token in its address.
    await this.#post("logout", { refresh_token: refresh });
  }

  async #renewIfDue() {
    if (this.#tokens && Date.now() >= this.#tokens.renewAt) await this.#renew(this.#tokens);
  }

  /**
   * One at a time, as a realm may accept each refresh token only once.
   *
   * @param {Tokens} held
   */
  #renew(held) {
    this.#renewal ??= this.#requestTokens({ grant_type: "refresh_token", refresh_token: held.refresh })
      .then(
        (tokens) => {
          this.#tokens = tokens;
          this.#report("");
        },
        (/** @type {unknown} */ error) => {
          if (error instanceof Refusal) {
            this.#end(`Your session has ended; sign in again. ${error.message}`);
          } else {
            held.renewAt = Date.now() + RENEW_RETRY_MS;
            this.#report(`The token is not renewed yet. ${messageOf(error)}`);
          }
        },
      )
      .finally(() => (this.#renewal = null));
    return this.#renewal;
  }

  /**
   * @param {Record<string, string>} grant
   * @returns {Promise<Tokens>}
   */
  async #requestTokens(grant) {
    const askedAt = Date.now();
    const reply = /** @type {TokenReply} */ (await this.#post("token", grant));
    // A token's expiry is in whole seconds, so it can come up to one early.
    const life = (reply.expires_in - 1) * 1000;
    return {
      access: reply.access_token,
      refresh: reply.refresh_token ?? "",
      sessionId: claimsOf(reply.id_token ?? reply.access_token).sid ?? "",
      renewAt: askedAt + life - (reply.refresh_token ? Math.min(RENEW_AHEAD_MS, life / 2) : 0),
      expiresAt: askedAt + life,
    };
  }

  /**
   * @param {"token" | "logout"} endpoint
   * @param {Record<string, string>} form
   * @returns {Promise<unknown>}
   */
  async #post(endpoint, form) {
    const response = await fetch(this.#endpoint(endpoint), {
      method: "POST",
      body: new URLSearchParams({ client_id: this.#clientId, ...form }),
      signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
    }).catch((/** @type {unknown} */ cause) => {
      // Browsers do not let a script tell these cases apart.
      const advice = `check that the client ${this.#clientId} has ${location.origin} among its web origins`;
      throw new Error(`Keycloak did not answer. If it is up, ${advice}.`, { cause });
    });
    if (response.status === 204) return null;
    if (response.ok) return response.json();
    if (response.status !== 400 && response.status !== 401) {
      throw new Error(`Keycloak answered with HTTP ${response.status}.`);
    }
    /** @type {unknown} */
    const reason = await response.json();
    throw refusal(/** @type {Record<string, string>} */ (reason));
  }

  /** @param {string} name */
  #endpoint(name) {
    return `${this.#issuer}/protocol/openid-connect/${name}`;
  }

  /** @param {string} problem */
  #end(problem) {
    this.#tokens = null;
    this.#ended.abort(new Error(problem || "You have signed out."));
    this.#report(problem);
  }

  /** @param {string} problem */
  #report(problem) {
    this.problem = problem;
    this.dispatchEvent(new Event("change"));
  }
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** @param {Record<string, string>} answer */
function refusal({ error = "no reason given", error_description: description }) {
  return new Refusal(`Keycloak refused: ${description ? `${description} (${error})` : error}.`);
}

/** @param {string} key */
function take(key) {
  const value = sessionStorage.getItem(key);
  sessionStorage.removeItem(key);
  return value;
}

function takeAttempt() {
  /** @type {unknown} */
  const attempt = JSON.parse(take(ATTEMPT_KEY) ?? "null");
  return /** @type {Attempt | null} */ (attempt);
}

/**
 * The token came straight from Keycloak, so the signature is left to the server.
 *
 * @param {string} token
 */
function claimsOf(token) {
  const payload = atob((token.split(".")[1] ?? "").replaceAll("-", "+").replaceAll("_", "/"));
  /** @type {unknown} */
  const parsed = JSON.parse(new TextDecoder().decode(Uint8Array.from(payload, (byte) => byte.charCodeAt(0))));
  return /** @type {Record<string, string>} */ (parsed);
}

/** @param {string} token */
function userName(token) {
  const claims = claimsOf(token);
  return claims.preferred_username ?? claims.email ?? claims.sub ?? "a user";
}

function randomText() {
  return base64Url(crypto.getRandomValues(new Uint8Array(32)));
}

/** @param {Uint8Array} bytes */
function base64Url(bytes) {
  return btoa(String.fromCharCode(...bytes))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");
}
