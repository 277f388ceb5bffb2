//! A user's own notifications.

use entity::{
    change::{ChangeKind, ObjectType},
    delivery,
    notification::{Column, Entity, Model as Notification},
    user::Model as User,
};
use sea_orm::{
    ColumnTrait, Condition, DbErr, EntityTrait, Order, PaginatorTrait, QueryFilter, QueryOrder,
    QueryResult, QuerySelect, sea_query::Expr,
};
use uuid::Uuid;

use super::Notifications;
use crate::{
    kernel::access::{Owner, Viewer},
    platform::{
        error::Result,
        paging::{self, Page, Window},
        storage::rows,
        validation,
    },
};

const MAX_IDS: usize = 1000;

pub(crate) async fn get(owner: &Owner, id: &str) -> Result<Option<Notification>> {
    Ok(Entity::find()
        .filter(inbox(owner, None))
        .filter(Column::Id.is_in(validation::uuid(id)))
        .one(owner.kernel.db.reader())
        .await?)
}

/// Newest first, by the moment that each came into the inbox.
/// Without `shows_data`, a notification has its `data` only where its title needs that.
pub(crate) async fn page(
    feature: &Notifications,
    owner: &Owner,
    unread: Option<bool>,
    window: Window,
    shows_data: bool,
) -> Result<Page<Notification>> {
    let slice = window.slice::<i64>("notifications", &owner.kernel.settings.limits)?;
    let mut query =
        rows::select(SHOWN, inbox(owner, unread).add(slice.descending(Column::InboxSeq)));
    let data = Expr::col(Column::Data);
    if shows_data {
        query.expr(data);
    } else {
        let kinds = feature.mailer.templates.kinds_with_data_in_subject.iter();
        let kinds = kinds.map(|kind| Expr::Constant(kind.name().into()));
        query.expr(Expr::case(sea_orm::ExprTrait::is_in(Expr::col(Column::Kind), kinds), data));
    }
    let db = owner.kernel.db.reader();
    let statement =
        rows::first(db, slice.rows, query.order_by(Column::InboxSeq, slice.order(Order::Desc)));
    let found = db.query_jointly(statement).await?;
    let found = found.iter().map(|row| shown(owner, row)).collect::<Result<_, _>>()?;
    Ok(slice.page(found, |notification| {
        paging::cursor("notifications", notification.inbox_seq.unwrap_or_default())
    }))
}

const SHOWN: [Column; 8] = [
    Column::Id,
    Column::Kind,
    Column::Template,
    Column::Languages,
    Column::InboxSeq,
    Column::SendAfter,
    Column::ReadAt,
    Column::CreatedAt,
];

/// From the columns of [`SHOWN`], and then the data. What only sending needs is left blank.
fn shown(owner: &Owner, row: &QueryResult) -> Result<Notification, DbErr> {
    let (id, kind, template, languages, inbox_seq, send_after, read_at, created_at) =
        row.try_get_many_by_index()?;
    let data: Option<serde_json::Value> = row.try_get_by_index(SHOWN.len())?;
    Ok(Notification {
        id,
        user_id: Some(owner.id().to_owned()),
        kind,
        template,
        data: data.unwrap_or_default(),
        languages,
        link: None,
        expires_at: None,
        idempotency_key: None,
        content_digest: None,
        inbox_seq,
        send_after,
        read_at,
        created_at,
    })
}

pub(crate) async fn count(owner: &Owner, unread: Option<bool>) -> Result<u64> {
    Ok(Entity::find().filter(inbox(owner, unread)).count(owner.kernel.db.reader()).await?)
}

/// Leaves out users with nothing unread.
pub(crate) async fn unread_counts(
    viewer: &Viewer,
    user_ids: impl IntoIterator<Item = String>,
) -> Result<Vec<(String, i64)>> {
    let db = viewer.kernel.db.reader();
    let unread = Entity::find()
        .filter(rows::among(
            db,
            Column::UserId,
            user_ids.into_iter().filter(|id| viewer.sees_profile_of(id)),
        ))
        .filter(Column::InboxSeq.is_not_null())
        .filter(Column::ReadAt.is_null());
    let counts = unread
        .select_only()
        .column(Column::UserId)
        .column_as(Column::Id.count(), "unread")
        .group_by(Column::UserId);
    Ok(counts.into_tuple().all(db).await?)
}

pub(crate) async fn deliveries_of(
    viewer: &Viewer,
    notification_ids: impl IntoIterator<Item = Uuid>,
) -> Result<Vec<delivery::Model>> {
    let db = viewer.kernel.db.reader();
    let query = delivery::Entity::find().filter(rows::among(
        db,
        delivery::Column::NotificationId,
        notification_ids,
    ));
    let mut deliveries = query.order_by_asc(delivery::Column::Id).all(db).await?;
    deliveries.retain(|delivery| viewer.sees_deliveries_of(delivery.user_id.as_deref()));
    Ok(deliveries)
}

/// The first half of [`render`].
pub(crate) fn title(
    feature: &Notifications,
    viewer: &Viewer,
    notification: &Notification,
    language: Option<String>,
) -> String {
    let Notification { kind, template, .. } = notification;
    let languages = preferred(notification, language.clone());
    match feature.mailer.templates.known_subject(*kind, template.as_deref(), &languages) {
        Some(subject) => subject.to_owned(),
        None => render(feature, viewer, notification, language).0,
    }
}

fn preferred(notification: &Notification, language: Option<String>) -> Vec<String> {
    let language = language.filter(|tag| tag.len() <= 64);
    language.into_iter().chain(notification.languages.0.iter().cloned()).collect()
}

/// The subject and text of a notification that the viewer holds, in `language` if they exist in it.
/// One whose template the operator has since removed shows its name, so that the inbox still loads.
pub(crate) fn render(
    feature: &Notifications,
    _viewer: &Viewer,
    notification: &Notification,
    language: Option<String>,
) -> (String, String) {
    let Notification { kind, template, data, created_at, .. } = notification;
    let languages = preferred(notification, language);
    match feature.mailer.templates.words(*kind, template.as_deref(), &languages, data, *created_at)
    {
        Ok(words) => (words.subject, words.text),
        Err(error) => {
            tracing::warn!("cannot show a notification: {error:#}");
            (template.as_deref().unwrap_or(kind.name()).to_owned(), String::new())
        }
    }
}

/// Without ids, marks them all. An id that names none of the owner's is skipped.
pub(crate) async fn mark_read(owner: &Owner, ids: Option<&[String]>) -> Result<User> {
    validation::count("ids", ids.map_or(0, <[String]>::len), MAX_IDS)?;
    let (mut tx, user) = owner.begin().await?;
    let mut unread = Entity::find().filter(inbox(owner, Some(true)));
    if let Some(ids) = ids {
        unread = unread.filter(rows::among(
            &tx.db,
            Column::Id,
            ids.iter().filter_map(|id| validation::uuid(id)),
        ));
    }
    let marked: Vec<Uuid> = unread
        .select_only()
        .column(Column::Id)
        .order_by_asc(Column::InboxSeq)
        .into_tuple()
        .all(&tx.db)
        .await?;
    for ids in marked.chunks(MAX_IDS) {
        let mark = Entity::update_many().col_expr(Column::ReadAt, Expr::value(tx.now));
        mark.filter(rows::among(&tx.db, Column::Id, ids.iter().copied())).exec(&tx.db).await?;
    }
    for id in marked {
        tx.announce(owner.id(), ChangeKind::Updated, ObjectType::Notification, id.to_string())?;
    }
    tx.commit().await?;
    Ok(user)
}

fn inbox(owner: &Owner, unread: Option<bool>) -> Condition {
    let all =
        Condition::all().add(Column::UserId.eq(owner.id())).add(Column::InboxSeq.is_not_null());
    match unread {
        Some(true) => all.add(Column::ReadAt.is_null()),
        Some(false) => all.add(Column::ReadAt.is_not_null()),
        None => all,
    }
}
