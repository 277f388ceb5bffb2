// Every root field and route, aimed at a shared mailbox wherever it takes an id, and who may get through.

import { MARK, type Keepsakes } from "./keepsakes";
import { pushSubscribe } from "./push";
import { webhookCreate } from "./receiver";
import type { Right } from "./site";

export type Power = Right | "ADMIN" | "PROGRAM" | "PERSON" | "NOBODY";

/**
 * With all that it `needs`, a read must show the mailbox's content and a change must succeed. With less, it must not.
 * One that needs nothing has no business with shared mail, and must show none. `logs` is its action in the audit log.
 */
export type Probe = [request: string, needs?: Power[], logs?: string];

const READ: Power[] = ["READ"];
const CHANGE: Power[] = ["READ", "CHANGE"];
const ANSWER: Power[] = ["READ", "SEND"];
const RULES: Power[] = ["READ", "ADMIN"];
const MAIL = "{ nodes { subject excerpt } }";
const IDENTITY = `{ mailboxes { name } mailbox(role: INBOX) { messages ${MAIL} } rules { rules { name } } }`;
const NODE = `{ ... on Identity { mailboxes { name } } ... on Mailbox { messages ${MAIL} } ... on Message { subject } }`;
const HISTORY = "{ changelog { nodes { snapshot } } }";
const ERRORS = "userErrors { reason }";
const BULK = `{ action { id } ${ERRORS} }`;

/** For fields and routes that no grant bears on. */
function others(requests: string, ending = ""): Probe[] {
  return requests.trim().split(/\s*[\n|]\s*/).map((request) => [`${request}${ending}`]);
}

export function queries(it: Keepsakes): Probe[] {
  const shared = `identityIds: ["${it.id}"]`;
  return [
    [`me { identities ${IDENTITY} }`, ["READ", "PERSON"]],
    [`identity(id: "${it.id}") ${IDENTITY}`, READ],
    [`identity(id: "${it.id}") { rules { rules { name } } }`, READ],
    [`sharedMailboxes { identity ${IDENTITY} }`, READ],
    [`draft(id: "${it.draft}") { identity ${IDENTITY} }`, READ],
    [`drafts(identityId: "${it.id}") { nodes { identity ${IDENTITY} } }`, READ],
    ...[it.id, it.inbox, it.message].map((id): Probe => [`node(id: "${id}") ${NODE}`, READ]),
    [`mailbox(id: "${it.inbox}") { messages ${MAIL} threads { nodes { latest { subject } } } }`, READ],
    ...["text", "html", "invitation { summary }"].map((part): Probe => [`message(id: "${it.message}") { ${part} }`, READ, "read"]),
    [`message(id: "${it.message}") { header(name: "Subject") conversation { subject } }`, READ],
    [`messages(${shared}) ${MAIL}`, READ],
    [`messages(${shared}, after: "${it.pageCursor}") ${MAIL}`, READ],
    [`messages(${shared}, role: null, filter: { search: "${MARK}" }) ${MAIL}`, READ],
    [`threads(${shared}) { nodes { messages { subject } } }`, READ],
    [`user(id: "${it.member}") { identities ${IDENTITY} }`, READ],
    [`users(search: "caller") { nodes { identities(type: SHARED) { mailboxes { name } } } }`, ["READ", "ADMIN"]],
    [`sharedMailboxes { grants { user { identities(type: SHARED) { mailbox(role: INBOX) { messages(first: 1) ${MAIL} } } } } }`, ["READ", "ADMIN"]],
    ...others(`
      messages(role: null) ${MAIL} | threads { nodes { latest { subject } } } | node(id: "${it.thread}") ${NODE}
      history(id: "${it.id}") ${HISTORY} | history(id: "${it.message}") ${HISTORY} | deletedDrafts { nodes { subject } }
      bulkAction(id: "${it.action}") { problems { message values } } | auditEvents(target: "${it.address}") { nodes { detail } }
      recipientSuggestions(search: "${MARK}") { label } | contactGroups { name } | groupwareObject(type: EVENT, uid: "${it.id}") { data }
      groupwareObjects(type: CONTACT) { nodes { data } } | deletedGroupwareObjects(type: EVENT) { nodes { data } }
      notification(id: "${it.id}") { data } | notifications { nodes { data } } | outbox { nodes { data } } | outboxStats { due }
      webhooks { lastError } | pushPublicKey | roles | oauthProviders | linkIsValid(token: "${it.id}") | mailSettings(address: "") { source }`),
  ];
}

export function subscriptions(it: Keepsakes): Probe[] {
  return [
    [`inboxChanges(identityIds: ["${it.id}"], after: "${it.inboxCursor}", everyMailbox: true) { arrived { subject } }`, READ],
    [`changeEvents(after: "${it.changeCursor}") { node ${NODE} }`, ["READ", "PERSON"]],
    [`inboxChanges(after: "${it.inboxCursor}") { arrived { subject } }`],
  ];
}

/** Each is a method, a route with `{its arguments}`, and a body. `/graphql` is walked field by field, and `/api/rpc` call by call. */
export function routes(it: Keepsakes): Probe[] {
  const file = (url: string) => `/files/{${url.split("/files/")[1] ?? ""}}`;
  const [draft, remote] = [`/messages/{${it.restDraft}}`, `/api/v2/identities/remotes/{${it.id}}`];
  return [
    [`GET ${file(it.link)}`, READ, "read"],
    [`GET ${file(it.file)}`, READ, "read"],
    [`GET ${file(it.link.replace(/\?.*/, ""))}`, READ, "read"],
    [`POST /api/v2${draft}/actions {"actions":["send"]}`, ["SEND", "PERSON"], "draftSend"],
    [`PATCH ${remote} {"display_name":"Mine"}`, ["NOBODY"]],
    [`DELETE ${remote}`, ["NOBODY"]],
    ...others(`
      GET /api/v2/identities/locals | GET /api/v2/identities/locals/{${it.id}} | GET /api/v2/identities/remotes
      POST /api/v2/identities/remotes {} | GET ${remote}
      GET /api/v2/messages | GET /api/v2/messages/{${it.message}} | GET /api/v2/discussions | GET /api/v2/discussions/{${it.thread}}
      POST /api/v1/messages {"user_identities":["${it.id}"],"parent_id":"${it.message}"} | PATCH /api/v1${draft} {}
      POST /api/v2${draft}/attachments {} | GET /api/v2/messages/{${it.message}}/attachments/{0}
      DELETE /api/v2/messages/{${it.message}}/attachments/{0} | DELETE /api/v1/messages/{${it.message}}
      GET /api/v2/contacts | GET /api/v2/contacts/{${it.id}} | GET /contacts.vcf | POST /contacts/import {}
      GET /api/v2/openapi.json | POST /auth/backchannel-logout {} | GET /dev/token | GET /healthz | GET /readyz
      GET /graphiql | GET /graphiql/{${it.id}} | GET /metrics`),
  ];
}

export function rpcCalls(it: Keepsakes): object[] {
  const objects = [["identity", it.id], ["mail", it.message], ["draft", it.draft], ["user", it.member]];
  return objects.flatMap(([type = "", uid]) =>
    ["created", "lastmodified", "changelog", "get", "rawdata", "diff"].map((action) => {
      return { jsonrpc: "2.0", id: `${type}.${action}`, method: `${type}.${action}`, params: { uid, rev: 1 } };
    }),
  );
}

/** The last of them end the grant and the session. */
export function mutations(it: Keepsakes): Probe[] {
  const [id, message, draft] = [`id: "${it.id}"`, `messageId: "${it.message}"`, `id: "${it.draft}"`];
  const rules = `identityId: "${it.id}", baseVersion: "$version"`;
  const logged = (needs: Power[], requests: string, ending = ` { ${ERRORS} }`) =>
    others(requests, ending).map(([request]): Probe => [request, needs, /\w+/.exec(request)?.[0]]);
  const made = `{ draft { subject body } ${ERRORS} }`;
  return [
    ...others(`draftReply(${message}) | draftForward(${message}) | draftFromMessage(${message})`).map(([field]): Probe => [`${field} ${made}`, READ, "read"]),
    [`draftSend(${draft}, revision: 1) { ${ERRORS} }`, ["SEND"], "draftSend"],
    [`invitationReply(${message}, answer: ACCEPTED) { ${ERRORS} }`, ANSWER, "draftSend"],
    [`messageUnsubscribe(${message}) { ${ERRORS} }`, ANSWER, "draftSend"],
    ...logged(ANSWER, `messageUnsubscribe(messageId: "${it.oneClick}")`),
    ...logged(CHANGE, `bulkActionUndo(id: "${it.action}")`, ` ${BULK}`),
    ...[it.allId, it.threadsAllId, it.thread, it.message].flatMap((one, index) =>
      logged(CHANGE, `messagesApply(ids: ["${one}"], action: { addKeywords: ["k${index}"] })`, ` ${BULK}`),
    ),
    ...logged([...CHANGE, "PERSON"], `messagesApply(ids: ["${it.ownMail}"], action: { moveTo: "${it.inbox}" })`, ` ${BULK}`),
    ...logged(CHANGE, `
      messagesMark(ids: ["${it.message}"], seen: true) | messagesMove(ids: ["${it.toMove}"], mailboxId: "${it.folder}")
      messagesDelete(ids: ["${it.toDelete}"], forever: true) | mailboxCreate(identityId: "${it.id}", name: "New")
      mailboxRename(id: "${it.folder}", name: "Renamed") | mailboxDelete(id: "${it.emptyFolder}")`),
    ...logged(RULES, `rulesSet(${rules}, rules: []) | vacationSet(${rules}, input: { enabled: false, subject: "${MARK}", text: "${MARK}" })`),
    [webhookCreate(it.id, `${it.url}hook`), ["READ", "PROGRAM"], "webhookCreate"],
    [`identitySetDefault(${id}) { ${ERRORS} }`, ["SEND", "PERSON"]],
    ...logged(["NOBODY"], `
      identityUpdate(${id}, input: { displayName: "Mine" }) | identityUpdate(${id}, input: { sentMailbox: ["INBOX"] })
      identityUpdate(${id}, input: { aliases: [{ address: "boss@example.org" }] }) | identityDelete(${id})
      userSetAliases(id: "${it.member}", addresses: ["${it.address}"]) | userSetLocalAddress(id: "${it.member}", address: "${it.address}")`),
    [pushSubscribe(`${it.url}push`)],
    ...others(`
      otherScriptSet(${rules}, enabled: true) | identityCheck(${id}) | webhookDelete(${id}) | pushUnsubscribe(endpoint: "${it.url}push")
      identityCreate(input: { identifier: "${it.address}", protocol: IMAP }, skipCheck: true)
      identityUpsert(input: { identifier: "${it.address}", protocol: IMAP, displayName: "Mine" }, skipCheck: true)
      oauthBegin(provider: "none") | oauthComplete(state: "", code: "") | preferencesUpdate(input: {}) | notificationsMarkRead
      draftCreate(input: { identityId: "${it.id}", parentId: "${it.message}" }) | draftCopy(${draft}) | draftCancelSend(${id})
      draftUpdate(id: "${it.message}", baseRevision: 1, input: {}) | draftRestore(${draft}, revision: 1)
      draftRemoveAttachment(id: "${it.message}", attachmentId: "0") | draftDelete(id: "${it.message}")
      groupwareObjectSave(input: { type: NOTE, uid: "${it.id}", data: {} }) | groupwareObjectDelete(${id})
      groupwareObjectRestore(${id}, revision: 1) | contactsImport(vcards: "")
      signupRequest(email: "${it.address}") | signupComplete(token: "", input: { username: "", password: "" })
      credentialResetRequest(email: "${it.address}") | credentialResetComplete(token: "", password: "")
      userCreate(input: { username: "", email: "" }) | userUpdate(${id}, input: {}) | userInvite(${id}) | userDelete(${id})
      userRetryProvisioning(${id}) | usersSync(dryRun: true) | notificationEnqueue(input: { kind: CUSTOM })
      notificationCancel(${id}) | notificationRetry(${id}) | outboxClaim | outboxReport(results: [])`, ` { ${ERRORS} }`),
    ...logged(["ADMIN"], `sharedMailboxSave(input: { address: "${it.address}", grants: [] }) | sharedMailboxDelete(${id})`),
    ...others(`signOut { ${ERRORS} }`),
  ];
}
