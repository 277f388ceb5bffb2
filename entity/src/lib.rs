//! The tables of Postern as sea-orm entities, one module a table.

/// Declares an enum that is stored, and serialised, as the given texts.
macro_rules! text_enum {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $text:tt,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(EnumIter, DeriveActiveEnum, serde::Serialize, serde::Deserialize)]
        #[sea_orm(rs_type = "String", db_type = "Text")]
        pub enum $name {
            $($(#[$variant_doc])* #[sea_orm(string_value = $text)] #[serde(rename = $text)] $variant,)+
        }

        impl $name {
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }
        }
    };
}

/// Declares a list that is stored in one JSON column.
macro_rules! json_list {
    ($name:ident, $item:ty) => {
        #[derive(
            Clone,
            Debug,
            Default,
            PartialEq,
            Eq,
            serde::Serialize,
            serde::Deserialize,
            sea_orm::FromJsonQueryResult,
        )]
        pub struct $name(pub Vec<$item>);
    };
}

/// Completes an entity. Joins are written out where they are needed, so none has relations.
macro_rules! plain_table {
    () => {
        #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
        pub enum Relation {}

        impl ActiveModelBehavior for ActiveModel {}
    };
}

pub mod app_settings;
pub mod attachment;
pub mod audit_event;
pub mod bulk_action;
pub mod bulk_slice;
pub mod change;
pub mod contact_address;
pub mod correspondent;
pub mod delivery;
pub mod departure;
pub mod draft;
pub mod ended_session;
pub mod grant;
pub mod groupware_object;
pub mod identity;
pub mod instance;
pub mod job;
pub mod lease;
pub mod local_alias;
pub mod mail_watch;
pub mod marker;
pub mod notification;
pub mod placement;
pub mod provisioning;
pub mod push_subscription;
pub mod revision;
pub mod search_shard;
pub mod shared_grant;
pub mod shared_mailbox;
pub mod site_secret;
pub mod state;
pub mod ticket;
pub mod usage;
pub mod user;
pub mod webhook;

json_list!(Texts, String);
