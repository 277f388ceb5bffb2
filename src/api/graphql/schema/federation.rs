//! What a federation gateway asks of a subgraph.

use async_graphql::{Any, Context, Object, Result, SimpleObject, Union, Value};
use entity::change::ObjectType;
use futures_util::future::join_all;

use super::{
    Nullable, caller,
    drafts::Draft,
    identities::Identity,
    node::{Node, find},
    notifications::Notification,
    users::User,
};
use crate::platform::error::Error;

const ENTITIES: [(&str, ObjectType); 4] = [
    ("User", ObjectType::User),
    ("Identity", ObjectType::Identity),
    ("Draft", ObjectType::Draft),
    ("Notification", ObjectType::Notification),
];

const LINK: &str = r#"extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])"#;

pub(crate) fn subgraph_sdl() -> String {
    // Other subgraphs with connections define `PageInfo` too.
    let sdl = super::sdl().replace("\ntype PageInfo {", "\ntype PageInfo @shareable {");
    let keyed = ENTITIES.iter().fold(sdl, |sdl, (name, _)| {
        let head = format!("\ntype {name} implements Node");
        sdl.replace(&head, &format!("{head} @key(fields: \"id\")"))
    });
    format!("{LINK}\n\n{keyed}")
}

fn is_on(ctx: &Context<'_>) -> bool {
    caller(ctx).is_ok_and(|caller| caller.settings().graphql.federation)
}

#[derive(Default)]
pub(super) struct FederationQuery;

#[Object]
impl FederationQuery {
    /// For a federation gateway: this subgraph's schema.
    #[graphql(name = "_service", visible = "is_on")]
    async fn service(&self) -> Service {
        static SDL: std::sync::LazyLock<String> = std::sync::LazyLock::new(subgraph_sdl);
        Service { sdl: &SDL }
    }

    /// For a federation gateway: each object as `node` would give it.
    #[graphql(name = "_entities", visible = "is_on")]
    async fn entities(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Each with `__typename` and `id`.")] representations: Vec<Any>,
    ) -> Result<Vec<Nullable<Entity>>> {
        let keys = representations.iter().map(|Any(representation)| key(representation));
        let keys: Vec<_> = keys.collect::<Option<_>>().ok_or_else(|| {
            Error::BadInput("A representation needs an `id`, and as `__typename` User, Identity, Draft or Notification.".into())
        })?;
        let found = keys.into_iter().map(async |(object_type, id)| {
            find(ctx, object_type, id).await?.map(Entity::of).transpose()
        });
        Ok(join_all(found).await)
    }
}

fn key(representation: &Value) -> Option<(ObjectType, &str)> {
    let Value::Object(fields) = representation else { return None };
    let (Value::String(name), Value::String(id)) = (fields.get("__typename")?, fields.get("id")?)
    else {
        return None;
    };
    Some((ENTITIES.iter().find(|(known, _)| known == name)?.1, id))
}

/// This subgraph.
#[derive(SimpleObject)]
#[graphql(name = "_Service")]
struct Service {
    /// What `postern schema --federation` prints.
    sdl: &'static str,
}

/// An object that other subgraphs can refer to.
#[derive(Union)]
#[graphql(name = "_Entity")]
enum Entity {
    User(User),
    Identity(Identity),
    Draft(Draft),
    Notification(Notification),
}

impl Entity {
    /// None for the types that are no entities.
    fn of(node: Node) -> Option<Self> {
        Some(match node {
            Node::User(user) => Self::User(user),
            Node::Identity(identity) => Self::Identity(identity),
            Node::Draft(draft) => Self::Draft(draft),
            Node::Notification(notification) => Self::Notification(notification),
            Node::Mailbox(_) | Node::Message(_) | Node::GroupwareObject(_) => return None,
        })
    }
}
