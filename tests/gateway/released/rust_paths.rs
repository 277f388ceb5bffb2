//! Every public path of the release. If one is lost, this file does not compile.

#![expect(unused_imports, reason = "naming them is the test")]

mod cli {
    use postern::cli::{Node, run};
}

mod graphql {
    use postern::graphql::{Api, Call, Prepared, complete_errors, sdl, server_error};
}

mod http {
    use postern::http::{
        Budget, RequestBody, Share, authenticate, client_address,
        failure::{head, plain, status},
        header_text,
        metrics::server as metrics_server,
        server,
    };
}

mod rest {
    use postern::rest::{UploadBudget, routes};
}

mod rpc {
    use postern::rpc::serve;
}

mod auth {
    use postern::auth::{
        Admin, CLOCK_SKEW, Caller, DEV_USER, DevSigner, Notifier, OutboxWatcher, Owner, Peer,
        RateLimit, RpcClient, Sender, Token, Verifier, Viewer, Visitor, authenticate,
        count_anonymous, log_out,
    };
}

mod changes {
    use postern::changes::{Event, Feed, cursor};
}

mod doctor {
    use postern::doctor::{Finding, examine};
}

mod drafts {
    use postern::drafts::{
        Edit, Filter, LastSaved, NewDraft, Room, all_statuses, attach, attachment_path, attempt,
        cancel_send, count, create, delete, detach, download, file_copy, from_participant, get,
        is_editable, list, problems, restore, revision_as_mail, room, send, slice, stands_as,
        update, wait_until_settled,
    };
}

mod history {
    use postern::history::{
        Key, PropertyChange, Revision, Snapshot, Versioned, Window, author, diff, find,
        lines::{Edit, apply, edits, narrow},
        record, revisions, save, snapshot_of, snapshots,
    };
}

mod identities {
    use postern::identities::{
        Attempt, Changes, Details, NewIdentity, ServerInput, Suggestion, begin, check,
        check_on_timer, complete, create, delete, get, of_owner, of_users, set_default, suggest,
        unusable_because, update, upsert,
    };
}

mod metrics {
    use postern::metrics::{Metrics, render};
}

mod notifications {
    use postern::notifications::{
        Event, Lease, NewNotification, OutboxFilter, Outcome, Postman, RemoteSender, Report,
        SENDER_DOCUMENTS, Stats, announce, built_in_sender, cancel, claim, count, count_outbox,
        deliveries_of, enqueue, get, is_security, list, mark_read, outbox, previews, render,
        report, retry, sent_at, stats, title, unread_counts,
    };
}

mod rekey {
    use postern::rekey::{Tally, count_orphans, rotate};
}

mod users {
    use postern::users::{
        Arrivals, NewUser, Preferences, Profile, Session, Summary, UserChanges, answer_request,
        clean_up, complete_reset, complete_signup, count, create, delete, follow_events,
        language_tags, list, load, provision, provisioning_of, request_reset, request_signup,
        retry_provisioning, roles, sign_in, sync, sync_on_timer, undo_creation, update,
        update_preferences,
    };
}

mod keycloak {
    use postern::keycloak::{
        Account, AdminApi, Event, Fields, Happening, KeyCache, KeySet, Realm, Role, ServiceAccount,
        is_no_such_user,
    };
}

mod mail {
    use postern::mail::{
        Channel, Connector, Credential, Failure, File, Message, Relay,
        address::{Address, Mailbox, ascii_domain, own_domain, split_name},
        discovery::{Discovery, Found},
        guard::is_public,
        html::{opening_text, to_text},
        imap::Session as ImapSession,
        parse_url,
        smtp::{Session, Verdict},
        xml_document,
    };
}

mod oauth {
    use postern::oauth::{Denial, Provider, Providers, TokenCache, Tokens};
}

mod provisioning {
    use postern::provisioning::{Trouble, ensure_account};
}

mod allowance {
    use postern::allowance::{Allowance, forget_expired, refund};
}

mod app {
    use postern::app::{App, Dev, Services};
}

mod background {
    use postern::background::run;
}

mod clock {
    use postern::clock::{Clock, Time, format, span};
}

mod error {
    use postern::error::{Code, Error, Result, UserError};
}

mod input {
    use postern::input::{SHORT, count, is_user_id, json, line, text, tidy, uuid};
}

mod jobs {
    use postern::jobs::{
        Alarm, Backlog, Claim, MAX_ATTEMPTS, Queue, Runner, back_off, backlogs, begin_for_user,
        cancel, claim, drive, enqueue, enqueue_with, ensure, finish, is_held, payload, postpone,
        repeat, repeat_in,
    };
}

mod logging {
    use postern::logging::start;
}

mod page {
    use postern::page::{Page, PageRequest, cursor, position, size};
}

mod secrets {
    use postern::secrets::{Keyring, fingerprint, generate_key, random_token};
}

mod settings {
    use postern::settings::{
        Accounts, Cache, Database, Discovery, Documents, Graphiql, Keycloak, Limits, Log,
        LogFormat, LogLevel, Mail, Metrics, Network, Notifications, OauthProvider, Provisioning,
        Redis, Retention, RoleNames, Rpc, RpcClient, Settings, Site, Traces, load, read_text,
        without_slash,
    };
}

mod storage {
    use postern::storage::{
        Db, Pool, Transaction, Tx, Write,
        rows::{among, difference, first, insert, insert_if_new, select, update},
        search::any_contains,
        signals::{Listener, Signals, Topic},
        state::{get, set},
    };
}

mod sync {
    use postern::sync::lock;
}

mod tickets {
    use postern::tickets::{NewTicket, forget_expired, invalid, issue, redeem, revoke_all};
}

mod tls {
    use postern::tls::{client_config, http_client};
}

mod traces {
    use postern::traces::{join, layer, stop};
}

/// Methods and fields cannot be imported, so those that have a newer name are used here.
#[tokio::test]
async fn renamed_methods_and_fields_still_work() {
    use secrecy::ExposeSecret;

    let gateway = crate::support::Gateway::start().await;
    let app: &postern::app::App = &gateway.app;
    let encrypted = app.keyring.seal(&"hunter2".into(), "here").unwrap();
    assert_eq!(app.keyring.open(&encrypted, "here").unwrap().expose_secret(), "hunter2");

    let token = gateway.token("ann", serde_json::json!({}));
    let caller = postern::auth::authenticate(app, Some(&token), "").await.unwrap();
    assert_eq!(caller.standing().unwrap().0.username, "ann");
    assert!((1..=app.db.era()).contains(&caller.database_era()));

    let (postman, _): (&postern::notifications::Postman, &postern::users::Arrivals) =
        (&app.postman, &app.arrivals);
    assert_eq!(postman.from.address.to_string(), "no-reply@example.org");
    assert_eq!(postern::rekey::rotate(app, false).await.unwrap().resealed, 0);
    let tx = postern::storage::Tx::begin(app).await.unwrap();
    assert_eq!(tx.app.domain, "example.org");
}
