// The page at /graphiql: GraphiQL where its files load, a plain form where they do not.

/**
 * @typedef {object} Config What the server writes into the page.
 * @property {string} endpoint
 * @property {string | null} token
 * @property {string | null} user
 * @property {{ name: string, query: string }[]} examples
 * @property {{ url: string, integrity: string }[]} files The editor's files, in load order.
 *
 * @typedef {{ query: string, variables?: unknown, operationName?: string | null }} Operation
 * @typedef {{ data?: unknown, errors?: unknown[] }} Result
 *
 * @typedef {object} Observer
 * @property {(result: Result) => void} next
 * @property {(error: unknown) => void} error
 * @property {() => void} complete
 */

// A firewall that drops packets would otherwise leave the page empty for minutes.
const EDITOR_TIMEOUT_MS = 6000;

const config = /** @type {Config} */ (parseJson(element("config", HTMLScriptElement).text));
const firstQuery = config.examples[0]?.query ?? "";
const caller = config.token ? `Signed in as ${config.user ?? "a user"}` : "";

try {
  await loadEditor();
  showEditor();
} catch (error) {
  console.warn("Showing the plain page:", error);
  showPlainPage();
}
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

/**
 * @param {string} text
 * @returns {unknown}
 */
function parseJson(text) {
  return JSON.parse(text);
}

// ---------------------------------------------------------------- requests

/**
 * @param {Operation} operation
 * @param {Record<string, string>} ownHeaders They win, so that one can act as someone else.
 * @param {string} accept
 * @param {AbortSignal | null} signal
 */
function post(operation, ownHeaders, accept, signal) {
  const headers = new Headers({ "Content-Type": "application/json", Accept: accept });
  // Never put in the headers pane: a copy kept there would outlive the token.
  if (config.token) headers.set("Authorization", `Bearer ${config.token}`);
  for (const [name, value] of Object.entries(ownHeaders)) headers.set(name, value);
  return fetch(config.endpoint, { method: "POST", headers, body: JSON.stringify(operation), signal });
}

/**
 * @param {Operation} operation
 * @param {Record<string, string>} headers
 */
async function execute(operation, headers) {
  const accept = "application/graphql-response+json, application/json;q=0.9";
  return readResult(await post(operation, headers, accept, null));
}

/**
 * @param {Response} response
 * @returns {Promise<Result>}
 */
async function readResult(response) {
  const text = await response.text();
  if (text && response.headers.get("Content-Type")?.includes("json")) {
    return /** @type {Result} */ (parseJson(text));
  }
  // Such as a proxy's error page, which says more than a JSON syntax error would.
  return { errors: [{ message: `HTTP ${response.status} ${text.slice(0, 500)}`.trim() }] };
}

/**
 * Uses `fetch` because `EventSource` can neither POST nor send a token.
 *
 * @param {Operation} operation
 * @param {Record<string, string>} headers
 * @param {Observer} observer
 */
function subscribe(operation, headers, observer) {
  const abort = new AbortController();

  async function listen() {
    const response = await post(operation, headers, "text/event-stream", abort.signal);
    if (!response.body || !response.headers.get("Content-Type")?.startsWith("text/event-stream")) {
      observer.next(await readResult(response));
      return;
    }
    for await (const { event, data } of readEvents(response.body)) {
      if (event === "complete") return;
      if (event === "next") observer.next(/** @type {Result} */ (parseJson(data)));
    }
    throw new Error("The connection closed before the subscription ended.");
  }

  listen()
    .then(() => observer.complete())
    .catch((/** @type {unknown} */ error) => {
      if (!abort.signal.aborted) observer.error(error);
    })
    .finally(() => abort.abort());
  return { unsubscribe: () => abort.abort() };
}

/** @param {NonNullable<Response["body"]>} body */
async function* readEvents(body) {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const blocks = (unfinished + chunk.value).split(/\r?\n\r?\n/);
    unfinished = blocks.pop() ?? "";
    for (const block of blocks) {
      const lines = block.split(/\r?\n/);
      const field = (/** @type {string} */ prefix) =>
        lines
          .filter((line) => line.startsWith(prefix))
          .map((line) => line.slice(prefix.length).trim())
          .join("\n");
      yield { event: field("event:"), data: field("data:") };
    }
  }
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
      ? { subscribe: (observer) => subscribe(operation, headers, observer) }
      : execute(operation, headers);
  }

  function RunFirstExample() {
    const { queryEditor, responseEditor } = GraphiQL.React.useEditorContext({ nonNull: true });
    const execution = GraphiQL.React.useExecutionContext({ nonNull: true });
    const done = React.useRef(false);
    React.useEffect(() => {
      if (done.current || !queryEditor || !responseEditor) return;
      done.current = true;
      // A reload brings back the tab that was open, which may hold a mutation.
      if (queryEditor.getValue() === firstQuery) execution.run();
    });
    return null;
  }

  const badge = caller && h("span", { className: "caller" }, caller);
  const hint = 'To sign in, put {"Authorization": "Bearer <access token>"} under Headers.';
  const editor = h(
    GraphiQL,
    {
      fetcher,
      storage: editorStorage(),
      defaultTabs: config.examples.map(({ query }) => ({ query })),
      defaultEditorToolsVisibility: config.token ? false : "headers",
      shouldPersistHeaders: false,
    },
    h(GraphiQL.Logo, null, "Postern", badge, h(RunFirstExample)),
    config.token ? null : h(GraphiQL.Footer, null, h("p", { className: "hint" }, hint)),
  );
  const root = element("editor", HTMLElement);
  root.hidden = false;
  ReactDOM.createRoot(root).render(editor);
}

/**
 * Open tabs last only as long as the browser's tab, or they would hide this server's examples for
 * ever. The prefix keeps out what another project's GraphiQL left on the same localhost port.
 */
function editorStorage() {
  const lasting = ["graphiql:theme", "graphiql:queries", "graphiql:favorites"];
  const [longTerm, shortTerm] = [localStorage, sessionStorage];
  const store = (/** @type {string} */ key) => (lasting.includes(key) ? longTerm : shortTerm);
  const ownKeys = (/** @type {Storage} */ storage) =>
    Object.keys(storage).filter((key) => key.startsWith("postern:"));
  return {
    getItem: (/** @type {string} */ key) => store(key).getItem(`postern:${key}`),
    setItem: (/** @type {string} */ key, /** @type {string} */ value) =>
      store(key).setItem(`postern:${key}`, value),
    removeItem: (/** @type {string} */ key) => store(key).removeItem(`postern:${key}`),
    clear() {
      for (const storage of [longTerm, shortTerm]) {
        for (const key of ownKeys(storage)) storage.removeItem(key);
      }
    },
    get length() {
      return ownKeys(longTerm).length + ownKeys(shortTerm).length;
    },
  };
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
        showStatus(error instanceof Error ? error.message : String(error), true);
      },
      complete: stop,
    });
  }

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
  run();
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
  if (/(^|\})\s*subscription\b/.test(query.replace(/"(\\.|[^"\\])*"|#.*/g, ""))) {
    return subscribe({ query, variables }, headers, observer);
  }
  let wanted = true;
  execute({ query, variables }, headers).then(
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
