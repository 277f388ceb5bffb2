//! Every query and mutation, tried on someone else's objects by everyone who should not get at them.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{Client, Gateway, pluck, refusals, text};

/// What a caller gets from a field.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Gets {
    Unauthenticated,
    Forbidden,
    Null,
    /// The user error.
    NotFound,
    /// The user error: the caller got past the access check, and this site has no Admin API or store.
    NotConfigured,
    /// The caller got past the access check, with an argument that leads nowhere.
    BadInput,
    /// An answer that holds nothing of the victim's.
    Own,
    /// An answer about the victim.
    Theirs,
}

use Gets::{BadInput, Forbidden, NotConfigured, NotFound, Null, Own, Theirs, Unauthenticated};

/// What is got by: no token, a stranger, an admin, and a service account without a role.
type Rule = [Gets; 4];

const OWN_DATA: Rule = [Unauthenticated, Own, Own, Forbidden];
const OWN_LOOK_UP: Rule = [Unauthenticated, Null, Null, Null];
const OWN_OBJECT: Rule = [Unauthenticated, NotFound, NotFound, Forbidden];
const SERVICE_OBJECT: Rule = [Unauthenticated, Forbidden, Forbidden, NotFound];
const PROFILE: Rule = [Unauthenticated, Null, Theirs, Null];
const ADMIN: Rule = [Unauthenticated, Forbidden, Theirs, Forbidden];

const KEYCLOAK_ADMIN: Rule = [Unauthenticated, Forbidden, NotConfigured, Forbidden];
const OPEN: Rule = [NotConfigured; 4];
const SENDER: Rule = [Unauthenticated, Forbidden, Forbidden, Forbidden];

const ACCOUNT: &str = r#"{ identifier: "$unique@work.example", protocol: SMTP, smtp: { host: "localhost", port: 465, password: "x" } }"#;

/// `$errors`, `$account` and the victim's `$contact`, `$draft`, `$identity` and `$notification` are filled in.
const QUERIES: &[(&str, Rule)] = &[
    ("me { id }", [Unauthenticated, Own, Own, Null]),
    ("user(id: \"victim\") { id }", PROFILE),
    ("users { nodes { id } }", ADMIN),
    ("node(id: \"victim\") { id }", PROFILE),
    ("node(id: $draft) { id }", OWN_LOOK_UP),
    ("node(id: $identity) { id }", OWN_LOOK_UP),
    ("node(id: $notification) { id }", OWN_LOOK_UP),
    ("identity(id: $identity) { id }", OWN_LOOK_UP),
    ("draft(id: $draft) { id }", OWN_LOOK_UP),
    ("history(id: $draft) { objectId }", OWN_LOOK_UP),
    ("history(id: $identity) { objectId }", OWN_LOOK_UP),
    ("history(id: \"victim\") { objectId }", OWN_LOOK_UP),
    ("drafts(identityId: $identity) { nodes { subject } }", OWN_DATA),
    ("mailbox(id: $identity) { id }", OWN_LOOK_UP),
    ("message(id: $identity) { id }", OWN_LOOK_UP),
    ("messages(identityIds: [$identity]) { unreachable { identity { identifier } } }", OWN_DATA),
    ("threads(identityIds: [$identity]) { unreachable { identity { identifier } } }", OWN_DATA),
    ("deletedGroupwareObjects(type: CONTACT) { nodes { uid } }", OWN_DATA),
    ("bulkAction(id: $draft) { id }", OWN_LOOK_UP),
    ("linkIsValid(token: \"x\")", [Own; 4]),
    ("groupwareObject(type: CONTACT, uid: \"victim\") { uid }", OWN_LOOK_UP),
    ("groupwareObjects(type: CONTACT) { nodes { uid } }", OWN_DATA),
    ("contactGroups { name }", OWN_DATA),
    ("recipientSuggestions(search: \"v\") { address }", OWN_DATA),
    ("node(id: $contact) { id }", OWN_LOOK_UP),
    ("history(id: $contact) { objectId }", OWN_LOOK_UP),
    ("deletedDrafts { nodes { subject } }", OWN_DATA),
    ("notification(id: $notification) { id }", OWN_LOOK_UP),
    ("notifications { nodes { data } }", OWN_DATA),
    ("outbox(userId: \"victim\") { nodes { data } }", ADMIN),
    ("roles", [Unauthenticated, Forbidden, Own, Forbidden]),
    ("oauthProviders", [Unauthenticated, Own, Own, Own]),
    ("sharedMailboxes { address }", [Unauthenticated, Own, Own, Own]),
    ("webhooks { url }", [Unauthenticated, Own, Own, Own]),
    ("pushPublicKey", [Unauthenticated, Own, Own, Null]),
    ("auditEvents { nodes { target } }", [Unauthenticated, Forbidden, Own, Forbidden]),
    (
        "mailSettings(address: \"nothing to look up\") { source }",
        [Unauthenticated, BadInput, BadInput, Forbidden],
    ),
    ("outboxStats { due }", [Unauthenticated, Forbidden, Own, Forbidden]),
];

const MUTATIONS: &[(&str, Rule)] = &[
    ("preferencesUpdate(input: { languages: [\"de\"] }) { user { id } $errors }", OWN_DATA),
    (
        "identityCreate(input: $account, skipCheck: true) { identity { user { id } } $errors }",
        OWN_DATA,
    ),
    (
        "identityUpsert(input: $account, skipCheck: true) { identity { user { id } } $errors }",
        OWN_DATA,
    ),
    (
        "identityUpdate(id: $identity, input: { displayName: \"x\" }) { identity { identifier } $errors }",
        OWN_OBJECT,
    ),
    ("identityDelete(id: $identity) { identity { identifier } $errors }", OWN_OBJECT),
    ("identitySetDefault(id: $identity) { identity { identifier } $errors }", OWN_OBJECT),
    ("identityCheck(id: $identity) { identity { identifier } $errors }", OWN_OBJECT),
    (
        "draftCreate(input: { identityId: $identity }) { draft { identity { identifier } } $errors }",
        OWN_OBJECT,
    ),
    (
        "draftUpdate(id: $draft, baseRevision: 1, input: { subject: \"x\" }) { draft { subject } $errors }",
        OWN_OBJECT,
    ),
    ("messagesApply(ids: [$identity], action: { seen: true }) { $errors }", OWN_OBJECT),
    ("bulkActionUndo(id: $draft) { $errors }", OWN_OBJECT),
    ("draftCopy(id: $draft) { draft { subject } $errors }", OWN_OBJECT),
    ("draftRestore(id: $draft, revision: 1) { draft { subject } $errors }", OWN_OBJECT),
    (
        "draftRemoveAttachment(id: $draft, attachmentId: $draft) { draft { subject } $errors }",
        OWN_OBJECT,
    ),
    ("draftSend(id: $draft, revision: 1) { draft { subject } $errors }", OWN_OBJECT),
    ("draftCancelSend(id: $draft) { draft { subject } $errors }", OWN_OBJECT),
    ("draftDelete(id: $draft) { $errors }", OWN_OBJECT),
    (
        "groupwareObjectSave(input: { type: NOTE, uid: \"x\", data: {} }) { object { uid } $errors }",
        OWN_DATA,
    ),
    ("groupwareObjectDelete(id: $contact) { $errors }", OWN_OBJECT),
    ("groupwareObjectRestore(id: $contact, revision: 1) { object { uid } $errors }", OWN_OBJECT),
    ("contactsImport(vcards: \"BEGIN:VCARD\\nFN:x\\nEND:VCARD\") { created $errors }", OWN_DATA),
    // `mail/access.rs` tries these with the ids of real mail.
    ("draftReply(messageId: $draft) { $errors }", OWN_OBJECT),
    ("draftFromMessage(messageId: $draft) { $errors }", OWN_OBJECT),
    ("invitationReply(messageId: $draft, answer: ACCEPTED) { $errors }", OWN_OBJECT),
    ("messageUnsubscribe(messageId: $draft) { $errors }", OWN_OBJECT),
    ("draftForward(messageId: $draft) { $errors }", OWN_OBJECT),
    ("messagesMark(ids: [$draft]) { $errors }", OWN_OBJECT),
    ("messagesMove(ids: [$draft], mailboxId: $draft) { $errors }", OWN_OBJECT),
    ("messagesDelete(ids: [$draft]) { $errors }", OWN_OBJECT),
    ("mailboxCreate(identityId: $identity, name: \"x\") { $errors }", OWN_OBJECT),
    ("mailboxRename(id: $draft, name: \"x\") { $errors }", OWN_OBJECT),
    ("mailboxDelete(id: $draft) { $errors }", OWN_OBJECT),
    (
        "notificationEnqueue(input: { kind: TEST, userId: \"victim\", sendAfter: \"2999-01-01T00:00:00Z\" }) { notification { user { id } } }",
        ADMIN,
    ),
    ("userSetAliases(id: \"victim\", addresses: []) { user { id } $errors }", ADMIN),
    (
        "userSetLocalAddress(id: \"victim\", address: \"victim@example.org\") { user { id } $errors }",
        ADMIN,
    ),
    ("userInvite(id: \"victim\") { user { id } $errors }", KEYCLOAK_ADMIN),
    ("notificationCancel(id: $notification) { notification { data } }", ADMIN),
    ("notificationRetry(id: $notification) { notification { data } }", ADMIN),
    (
        "userCreate(input: { username: \"new\", email: \"new@x.example\" }) { $errors }",
        KEYCLOAK_ADMIN,
    ),
    ("userUpdate(id: \"victim\", input: { enabled: false }) { $errors }", KEYCLOAK_ADMIN),
    ("userDelete(id: \"victim\") { $errors }", KEYCLOAK_ADMIN),
    ("usersSync { $errors }", KEYCLOAK_ADMIN),
    ("userRetryProvisioning(id: \"victim\") { user { id } }", ADMIN),
    ("signupRequest(email: \"new@x.example\") { $errors }", OPEN),
    (
        "signupComplete(token: \"x\", input: { username: \"new\", password: \"x\" }) { $errors }",
        OPEN,
    ),
    ("credentialResetRequest(email: \"new@x.example\") { $errors }", OPEN),
    ("credentialResetComplete(token: \"x\", password: \"x\") { $errors }", OPEN),
    (
        "oauthBegin(provider: \"none\") { $errors }",
        [Unauthenticated, NotConfigured, NotConfigured, Forbidden],
    ),
    (
        "oauthComplete(state: \"x\", code: \"x\") { $errors }",
        [Unauthenticated, BadInput, BadInput, Forbidden],
    ),
    ("rulesSet(identityId: $identity, baseVersion: \"\", rules: []) { $errors }", OWN_OBJECT),
    ("otherScriptSet(identityId: $identity, baseVersion: \"\") { $errors }", OWN_OBJECT),
    (
        "vacationSet(identityId: $identity, baseVersion: \"\", input: { enabled: false, subject: \"\", text: \"\" }) { $errors }",
        OWN_OBJECT,
    ),
    (
        "sharedMailboxSave(input: { address: \"team@example.org\", grants: [] }) { $errors }",
        KEYCLOAK_ADMIN,
    ),
    (
        "sharedMailboxDelete(id: $identity) { $errors }",
        [Unauthenticated, Forbidden, NotFound, Forbidden],
    ),
    ("webhookCreate(identityId: $identity, url: \"\", events: []) { $errors }", SERVICE_OBJECT),
    ("webhookDelete(id: $identity) { $errors }", SERVICE_OBJECT),
    (
        "pushSubscribe(endpoint: \"\", p256dh: \"\", auth: \"\") { $errors }",
        [Unauthenticated, BadInput, BadInput, Forbidden],
    ),
    ("pushUnsubscribe(endpoint: \"\") { $errors }", OWN_DATA),
    ("outboxClaim { leases { data } }", SENDER),
    ("outboxReport(results: []) { $errors }", SENDER),
    ("notificationsMarkRead(ids: [$notification]) { user { id } $errors }", OWN_DATA),
    // Last, as it ends the callers' sessions.
    ("signOut { $errors }", OWN_DATA),
];

#[tokio::test]
async fn every_field_has_a_stated_rule() {
    let gateway = Gateway::start().await;
    for (root, rules) in [("Query", QUERIES), ("Mutation", MUTATIONS)] {
        let listed = gateway
            .anonymous()
            .get(&format!(
                "{{ __type(name: \"{root}\") {{ fields(includeDeprecated: true) {{ name }} }} }}"
            ))
            .await;
        let stated: BTreeSet<&str> =
            rules.iter().filter_map(|(call, _)| call.split(['(', ' ']).next()).collect();
        assert_eq!(
            BTreeSet::from_iter(pluck(&listed["fields"], "name")),
            stated,
            "state a rule for each field of {root}"
        );
    }
}

#[tokio::test]
async fn every_field_keeps_its_rule() {
    let gateway = Gateway::with(&[("notifications.sender", "false")]).await;
    let victim = gateway.user("victim");
    let identity = victim.unchecked_identity("victim@work.example").await;
    let draft = victim
        .new_draft(json!({ "subject": "the victim's words", "identityId": identity["id"] }))
        .await;
    let notification = victim.get("{ notifications { nodes { id } } }").await["nodes"][0].take();
    let contact = crate::groupware::saved(
        &victim,
        "CONTACT",
        "victim",
        json!({ "email": [{ "text": "victim@a.example" }] }),
    )
    .await;
    let state = async || {
        let query = "{ me { revision unreadNotificationCount identities { revision lastCheck } } drafts { nodes { revision } } }";
        victim.ask(query).await.body
    };
    let before = state().await;

    let callers =
        [gateway.anonymous(), gateway.user("stranger"), gateway.admin(), gateway.service("none")];
    for (operation, rules) in [("query", QUERIES), ("mutation", MUTATIONS)] {
        for (call, rule) in rules {
            let call = call
                .replace("$errors", "userErrors { code field }")
                .replace("$account", &ACCOUNT.replace("$unique", &crate::support::unique("a")))
                .replace("$contact", &contact["id"].to_string())
                .replace("$draft", &draft["id"].to_string())
                .replace("$identity", &identity["id"].to_string())
                .replace("$notification", &notification["id"].to_string());
            for (index, (caller, expected)) in callers.iter().zip(rule).enumerate() {
                assert_eq!(
                    outcome(caller, &format!("{operation} {{ it: {call} }}")).await,
                    *expected,
                    "caller {index}: {call}"
                );
            }
        }
    }
    assert_eq!(state().await, before);
}

async fn outcome(caller: &Client, operation: &str) -> Gets {
    let reply = caller.ask(operation).await;
    let answer: &Value = &reply.body["data"]["it"];
    let refused = if answer["userErrors"].is_array() { refusals(answer) } else { Vec::new() };
    match reply.code() {
        "UNAUTHENTICATED" => Unauthenticated,
        "FORBIDDEN" => Forbidden,
        "" if answer.to_string().contains("victim") => Theirs,
        "" if answer.is_null() => Null,
        "" if refused.is_empty() => Own,
        "" if refused[0].starts_with("NOT_FOUND") => NotFound,
        "" if refused[0].starts_with("NOT_CONFIGURED") => NotConfigured,
        "" if ["TOKEN_INVALID", "INVALID"].iter().any(|code| refused[0].starts_with(code)) => {
            BadInput
        }
        "BAD_USER_INPUT" if reply.body["errors"][0]["path"].is_array() => BadInput,
        _ => panic!("{operation}: {reply:?}"),
    }
}

/// An admin may read a `User`, so nothing that hangs off one may lead to a draft.
#[tokio::test]
async fn no_path_leads_from_a_user_to_a_draft() {
    let gateway = Gateway::start().await;
    let query = "{ __schema { types { name fields { type { name ofType { name ofType { name ofType { name } } } } } } } }";
    let schema = gateway.anonymous().get(query).await;
    let (mut reached, mut open) = (BTreeSet::new(), vec!["User"]);
    while let Some(name) = open.pop() {
        let kind = crate::support::items(&schema["types"])
            .iter()
            .find(|kind| kind["name"] == name)
            .unwrap();
        for field in kind["fields"].as_array().into_iter().flatten() {
            let mut inner = &field["type"];
            while inner["name"].is_null() {
                inner = &inner["ofType"];
            }
            open.extend(reached.insert(text(&inner["name"])).then(|| text(&inner["name"])));
        }
    }
    assert!(
        reached.contains("Identity")
            && !reached.contains("Draft")
            && !reached.contains("Node")
            && !reached.contains("GroupwareObject"),
        "{reached:?}"
    );
}
