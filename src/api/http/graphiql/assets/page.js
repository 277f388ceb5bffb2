// The page at /graphiql: GraphiQL where its files load, a plain form where they do not.

import { bareSyntax, execute, parseJson, subscribe } from "./connection.js";
import { messageOf, Session } from "./sign-in.js";

/**
 * @typedef {object} Config What the server writes into the page.
 * @property {string} endpoint
 * @property {string | null} token
 * @property {string | null} user
 * @property {{ issuer: string, clientId: string } | null} signIn
 * @property {{ name: string, query: string }[]} examples
 * @property {{ url: string, integrity: string }[]} files The editor's files, in load order.
 *
 * @typedef {import("./connection.js").Operation} Operation
 * @typedef {import("./connection.js").Result} Result
 * @typedef {import("./connection.js").Observer} Observer
 */

// A firewall that drops packets would otherwise leave the page empty for minutes.
const EDITOR_TIMEOUT_MS = 6000;

// The prefix keeps out what another project's GraphiQL left on the same localhost port.
const STORAGE_PREFIX = "postern:";
const THEME_KEY = "graphiql:theme";

const config = /** @type {Config} */ (parseJson(element("config", HTMLScriptElement).text));
const firstQuery = config.examples[0]?.query ?? "";
const caller = config.token ? `Signed in as ${config.user ?? "a user"}` : "";
const session = config.signIn && !config.token ? new Session(config.signIn, signOutOfGateway) : null;

removeStoredText();

// Before the editor's scripts load, so that none of them finds Keycloak's code in the address.
await session?.complete();
try {
  await loadEditor();
  showEditor();
} catch (error) {
  console.warn("Showing the plain page:", error);
  showPlainPage();
}
if (session) showAccount(session);
element("loading", HTMLElement).remove();

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`The page lacks #${id}.`);
  return found;
}

// ---------------------------------------------------------------- who is calling

/**
 * @param {Record<string, string>} ownHeaders They win, so that one can act as someone else.
 * @returns {import("./connection.js").Target}
 */
function target(ownHeaders) {
  const headers = new Headers(ownHeaders);
  // Tokens never go in the headers pane: a copy kept there would outlive them.
  if (config.token && !headers.has("Authorization")) headers.set("Authorization", `Bearer ${config.token}`);
  const usesSession = session?.user && !headers.has("Authorization");
  return { endpoint: config.endpoint, headers, session: usesSession ? session : null };
}

/** @param {string} token */
async function signOutOfGateway(token) {
  const { data, errors } = await execute(target({ Authorization: `Bearer ${token}` }), {
    query: "mutation SignOut { signOut { userErrors { message } } }",
  });
  // A token that is refused already needs nothing more.
  if (!data && errors?.[0]?.extensions?.code !== "UNAUTHENTICATED") throw new Error(errors?.[0]?.message);
}

/** The first example would only show an error to someone who has yet to press the button. */
function awaitsSignIn() {
  return session !== null && session.user === null;
}

/** @param {Session} session */
function showAccount(session) {
  const signIn = element("sign-in", HTMLButtonElement);
  const signOut = element("sign-out", HTMLButtonElement);
  function update() {
    const { user, problem } = session;
    element("user", HTMLElement).textContent = user ? `Signed in as ${user}` : "Not signed in";
    const alert = element("problem", HTMLElement);
    // A screen reader would announce it again at each retry.
    if (alert.textContent !== problem) alert.textContent = problem;
    signIn.hidden = user !== null;
    signOut.hidden = user === null;
  }

  signIn.addEventListener("click", () => void session.begin());
  signOut.addEventListener("click", () => {
    for (const id of ["editor", "plain"]) element(id, HTMLElement).hidden = true;
    void session.signOut();
  });
  // Reloading drops the results, and all that was typed.
  session.addEventListener("signedout", () => location.reload());
  session.addEventListener("change", update);
  update();
  element("account", HTMLElement).hidden = false;
}

// ---------------------------------------------------------------- GraphiQL

function loadEditor() {
  return new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error("The editor's files took too long.")), EDITOR_TIMEOUT_MS);
    Promise.all(config.files.map(loadFile)).then(resolve, reject);
  });
}

/** @param {Config["files"][number]} file */
function loadFile({ url, integrity }) {
  // Scripts with `async` off download side by side and still run in order.
  const tag = url.endsWith(".css")
    ? Object.assign(document.createElement("link"), { rel: "stylesheet", href: url })
    : Object.assign(document.createElement("script"), { async: false, src: url });
  tag.integrity = integrity;
  tag.crossOrigin = "anonymous";
  return new Promise((resolve, reject) => {
    tag.onload = resolve;
    tag.onerror = () => reject(new Error(`${url} is unreachable or is not the pinned file.`));
    document.head.append(tag);
  });
}

function showEditor() {
  const { React, ReactDOM, GraphiQL } = /** @type {EditorGlobals} */ (/** @type {unknown} */ (window));
  const h = React.createElement;

  /**
   * GraphiQL parses after a delay, so just after a change of tab it names the last tab's operation.
   *
   * @param {Operation} operation
   */
  function findDefinition({ query, operationName }) {
    const { getOperationAST, parse } = GraphiQL.GraphQL;
    try {
      const syntax = parse(query);
      return getOperationAST(syntax, operationName) ?? getOperationAST(syntax);
    } catch {
      // The server reports the syntax error.
      return null;
    }
  }

  /** @type {EditorFetcher} */
  function fetcher(request, options) {
    const headers = /** @type {Record<string, string>} */ (options?.headers ?? {});
    const definition = findDefinition(request);
    const operation = { ...request, operationName: definition?.name?.value };
    return definition?.operation === GraphiQL.GraphQL.OperationTypeNode.SUBSCRIPTION
      ? { subscribe: (observer) => subscribe(target(headers), operation, observer) }
      : execute(target(headers), operation);
  }

  function RunFirstExample() {
    const { queryEditor, responseEditor } = GraphiQL.React.useEditorContext({ nonNull: true });
    const execution = GraphiQL.React.useExecutionContext({ nonNull: true });
    const done = React.useRef(false);
    React.useEffect(() => {
      if (done.current || !queryEditor || !responseEditor) return;
      done.current = true;
      if (!awaitsSignIn()) execution.run();
    });
    return null;
  }

  const badge = caller && h("span", { className: "caller" }, caller);
  const needsHeader = !config.token && !session;
  const hint = 'To sign in, put {"Authorization": "Bearer <access token>"} under Headers.';
  const editor = h(
    GraphiQL,
    {
      fetcher,
      storage: editorStorage(),
      defaultTabs: config.examples.map(({ query }) => ({ query })),
      defaultEditorToolsVisibility: needsHeader ? "headers" : false,
      shouldPersistHeaders: false,
    },
    h(GraphiQL.Logo, null, "Postern", badge, h(RunFirstExample)),
    needsHeader ? h(GraphiQL.Footer, null, h("p", { className: "hint" }, hint)) : null,
  );
  const root = element("editor", HTMLElement);
  root.hidden = false;
  ReactDOM.createRoot(root).render(editor);
}

/** Any query, variable or header may hold a password or a token, so only the theme leaves memory. */
function editorStorage() {
  /** @type {Map<string, string>} */
  const memory = new Map();
  const theme = localStorage.getItem(STORAGE_PREFIX + THEME_KEY);
  if (theme) memory.set(THEME_KEY, theme);

  /** @param {string} key */
  function removeItem(key) {
    memory.delete(key);
    if (key === THEME_KEY) localStorage.removeItem(STORAGE_PREFIX + key);
  }
  return {
    getItem: (/** @type {string} */ key) => memory.get(key) ?? null,
    setItem(/** @type {string} */ key, /** @type {string} */ value) {
      memory.set(key, value);
      if (key === THEME_KEY) localStorage.setItem(STORAGE_PREFIX + key, value);
    },
    removeItem,
    clear: () => [...memory.keys()].forEach(removeItem),
    get length() {
      return memory.size;
    },
  };
}

/** A browser may still hold the tabs and history that an older Postern stored. */
function removeStoredText() {
  for (const storage of [localStorage, sessionStorage]) {
    for (const key of Object.keys(storage)) {
      if (key.startsWith(`${STORAGE_PREFIX}graphiql:`) && key !== STORAGE_PREFIX + THEME_KEY) storage.removeItem(key);
    }
  }
}

// ---------------------------------------------------------------- the plain page

function showPlainPage() {
  const form = element("request", HTMLFormElement);
  const picker = element("example", HTMLSelectElement);
  const query = element("query", HTMLTextAreaElement);
  const button = element("run", HTMLButtonElement);
  /** @type {{ unsubscribe: () => void } | null} */
  let running = null;

  /** @param {string} [status] */
  function stop(status) {
    running?.unsubscribe();
    running = null;
    button.textContent = "Run";
    if (status) showStatus(status, false);
  }

  function run() {
    showResult(null);
    showStatus("Running…", false);
    button.textContent = "Stop";
    const started = performance.now();
    running = sendForm({
      next(result) {
        showResult(result);
        const took = `${Math.round(performance.now() - started)} ms`;
        showStatus(result.errors ? `Errors · ${took}` : `OK · ${took}`, Boolean(result.errors));
      },
      error(error) {
        stop();
        showStatus(messageOf(error), true);
      },
      complete: stop,
    });
  }

  // Else the browser writes the fields to disk, to restore them with the tab.
  form.autocomplete = "off";
  picker.append(...config.examples.map(({ name }) => new Option(name)));
  picker.addEventListener("change", () => {
    stop("Not run yet");
    showResult(null);
    query.value = config.examples[picker.selectedIndex]?.query ?? "";
  });
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    form.requestSubmit();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (running) stop("Stopped");
    else run();
  });

  Object.assign(element("caller", HTMLElement), { textContent: caller, hidden: !caller });
  element("token-field", HTMLElement).hidden = Boolean(config.token);
  element("plain", HTMLElement).hidden = false;
  query.value = firstQuery;
  if (!awaitsSignIn()) run();
}

/**
 * Returns the means to stop listening, or null where the form could not be sent.
 *
 * @param {Observer} observer
 */
function sendForm(observer) {
  const query = element("query", HTMLTextAreaElement).value;
  const token = element("token", HTMLInputElement).value.trim().replace(/^Bearer\s+/i, "");
  /** @type {Record<string, string>} */
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  let variables;
  try {
    variables = parseJson(element("variables", HTMLTextAreaElement).value.trim() || "{}");
  } catch {
    observer.error(new Error("The variables are not valid JSON."));
    return null;
  }

  // There is no parser here, so go by the keyword at the start of a definition.
  if (/(^|\})\s*subscription\b/.test(bareSyntax(query))) {
    return subscribe(target(headers), { query, variables }, observer);
  }
  let wanted = true;
  execute(target(headers), { query, variables }).then(
    (result) => {
      if (!wanted) return;
      observer.next(result);
      observer.complete();
    },
    (/** @type {unknown} */ error) => {
      if (wanted) observer.error(error);
    },
  );
  return { unsubscribe: () => void (wanted = false) };
}

/**
 * @param {string} text
 * @param {boolean} failed
 */
function showStatus(text, failed) {
  const status = element("status", HTMLOutputElement);
  status.value = text;
  status.classList.toggle("failed", failed);
}

/**
 * Results hold what users wrote, so every piece goes in as text and never as markup.
 *
 * @param {Result | null} result
 */
function showResult(result) {
  // Splitting on a group leaves the JSON strings at the odd positions.
  const pieces = result ? JSON.stringify(result, null, 2).split(/("(?:[^"\\]+|\\.)*")/) : [];
  const coloured = document.createDocumentFragment();
  for (const [index, textContent] of pieces.entries()) {
    const className = pieces[index + 1]?.startsWith(":") ? "key" : "string";
    coloured.append(
      index % 2 ? Object.assign(document.createElement("span"), { className, textContent }) : textContent,
    );
  }
  element("result", HTMLPreElement).replaceChildren(coloured);
}
