//! The Maildirs that `postern dev` has in place of an IMAP server.

use std::path::{Path, PathBuf};

use chrono::TimeDelta;
use entity::{
    identity::{self, IdentityType, Model as Identity},
    local_alias,
    user::{self, Model as User},
};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use crate::{
    clients::mail::{address::Address, maildir},
    domain::app::App,
    platform::error::{Error, Result},
};

/// The made-up servers of the sample's second account.
pub const SAMPLE_HOST: &str = "imap.work.example";
pub const SAMPLE_SMTP_HOST: &str = "smtp.work.example";

/// Each with its folder, its age in hours, and whether it has been read.
const SAMPLES: [(&str, &str, i64, bool); 8] = [
    (include_str!("plan-1.eml"), "", 50, true),
    (include_str!("plan-2.eml"), ".Sent", 49, true),
    (include_str!("japanese.eml"), "", 30, true),
    (include_str!("arabic.eml"), "", 26, false),
    (include_str!("russian.eml"), "", 20, true),
    (include_str!("invoice.eml"), "", 6, false),
    (include_str!("newsletter.eml"), "", 3, false),
    (include_str!("plan-3.eml"), "", 1, false),
];
const IN_A_NAME: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'@').remove(b'.');

/// None outside `dev`, and for an account on a real server.
pub fn folder_of(app: &App, user: &User, identity: &Identity) -> Option<PathBuf> {
    let root = app.dev.as_ref()?.mail_dir.with_file_name("maildir");
    let own = utf8_percent_encode(&user.username, IN_A_NAME).to_string();
    let own = root.join(own.strip_prefix('.').map_or(own.clone(), |rest| format!("%2E{rest}")));
    match identity.kind {
        IdentityType::Local => Some(own),
        IdentityType::Remote => identity
            .imap
            .as_ref()
            .filter(|server| server.host == SAMPLE_HOST)
            .map(|_| own.join("work")),
    }
}

/// Its mail is written to the folder that stands in for the relay.
pub fn sends_as_sample(app: &App, identity: &Identity) -> bool {
    app.dev.is_some()
        && identity.smtp.as_ref().is_some_and(|server| server.host == SAMPLE_SMTP_HOST)
}

/// Makes the Maildir if it is missing. A user's own begins with the samples.
pub async fn prepare(app: &App, folder: &Path, address: &str) -> Result<()> {
    static ALONE: tokio::sync::Mutex<()> = tokio::sync::Mutex::const_new(());
    let _alone = ALONE.lock().await;
    let (folder, address, now) = (folder.to_owned(), address.to_owned(), app.clock.now());
    let is_own = address.ends_with(&format!("@{}", app.domain));
    let make = move || {
        for (mail, below, hours, is_seen) in SAMPLES.into_iter().filter({
            let is_new = is_own && !folder.join("new").exists();
            move |_| is_new
        }) {
            let time = now - TimeDelta::hours(hours);
            let mail = mail
                .replace("\r\n", "\n")
                .replace("{address}", &address)
                .replace("{date}", &time.to_rfc2822());
            maildir::deliver(
                &folder.join(below),
                mail.replace('\n', "\r\n").as_bytes(),
                Some(time),
                is_seen,
            )?;
        }
        std::fs::create_dir_all(folder.join("new"))
    };
    tokio::task::spawn_blocking(make).await.map_err(Error::internal)?.map_err(Error::internal)
}

/// Puts the mail in the inbox of whoever has this local address. Outside `dev` it does nothing.
pub async fn deliver(app: &App, to: &Address, mail: &[u8]) -> Result<()> {
    if app.dev.is_none() || to.domain != app.domain {
        return Ok(());
    }
    let db = app.db.reader();
    let theirs = match local_alias::Entity::find_by_id(to.key()).one(db).await? {
        Some(alias) => identity::Column::UserId.eq(alias.user_id),
        None => identity::Column::IdentifierKey.eq(to.key()),
    };
    let local = identity::Entity::find()
        .filter(identity::Column::Kind.eq(IdentityType::Local))
        .filter(theirs);
    let Some(identity) = local.one(db).await? else { return Ok(()) };
    let user = user::Entity::find_by_id(&identity.user_id).one(db).await?;
    let Some(folder) = user.and_then(|user| folder_of(app, &user, &identity)) else {
        return Ok(());
    };
    prepare(app, &folder, &identity.identifier).await?;
    let mail = mail.to_vec();
    let written =
        tokio::task::spawn_blocking(move || maildir::deliver(&folder, &mail, None, false)).await;
    written.map_err(Error::internal)?.map_err(Error::internal)
}
