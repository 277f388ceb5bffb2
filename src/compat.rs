//! The released Rust paths. Each leads to where its item lives now, and nothing inside uses them.

pub use crate::{
    api::{rest, rpc},
    clients::mail,
    domain::{app, changes, one_time_tokens as tickets},
    ops::{doctor, workers as background},
    platform::{
        clock, encryption as secrets, error, locks as sync, logging, settings, tls, traces,
        validation as input,
    },
};

pub mod allowance {
    pub use crate::domain::hourly_limit::{HourlyLimit as Allowance, forget_expired, refund};
}

pub mod auth {
    pub use crate::{
        domain::{auth::*, sign_in::*},
        platform::rate_limiter::RateLimit,
    };
}

pub mod drafts {
    use entity::draft::{Attachment, Model as Draft, Participant};

    pub use crate::domain::drafts::{UploadLimit as Room, *};
    use crate::{
        domain::{auth::Owner, drafts as now},
        platform::error::Result,
    };

    /// What is None stays as it is.
    #[derive(Clone, Default)]
    pub struct Edit {
        pub identity_id: Option<String>,
        pub subject: Option<String>,
        pub body: Option<String>,
        pub body_is_plain: Option<bool>,
        pub participants: Option<Vec<Participant>>,
        pub importance_level: Option<i32>,
    }

    #[derive(Default)]
    pub struct NewDraft {
        pub id: Option<String>,
        pub content: Edit,
        pub parent_id: Option<String>,
        pub in_reply_to: Option<String>,
        pub references: Vec<String>,
    }

    fn current(edit: Edit) -> now::Edit {
        let Edit { identity_id, subject, body, body_is_plain, participants, importance_level } =
            edit;
        now::Edit {
            identity_id,
            alias: None,
            subject,
            body,
            body_is_plain,
            participants,
            importance_level,
        }
    }

    pub async fn create(owner: &Owner, new: NewDraft) -> Result<Draft> {
        let NewDraft { id, content, parent_id, in_reply_to, references } = new;
        now::create(
            owner,
            now::NewDraft {
                id,
                content: current(content),
                parent_id,
                in_reply_to,
                references,
                ..now::NewDraft::default()
            },
        )
        .await
    }

    pub async fn update(owner: &Owner, id: &str, base_revision: i32, edit: Edit) -> Result<Draft> {
        now::save(owner, id, now::Save { base_revision, edit: current(edit), editor: None }).await
    }

    pub fn stands_as(owner: &Owner, draft: &Draft, seen: Edit) -> bool {
        now::stands_as(owner, draft, current(seen))
    }

    pub async fn attach(
        owner: &Owner,
        draft_id: &str,
        name: &str,
        content_type: &str,
        content: Vec<u8>,
    ) -> Result<(Draft, Attachment)> {
        let mut incoming = crate::domain::files::Incoming::new(&owner.app, owner.id()).await?;
        incoming.add(content.into()).await?;
        let upload = now::Upload {
            name: name.to_owned(),
            content_type: content_type.to_owned(),
            content: incoming,
            is_inline: false,
        };
        now::attach_upload(owner, draft_id, upload).await
    }
}

pub mod graphql {
    pub use crate::api::graphql::{engine::*, schema::sdl};
}

pub mod history {
    pub use crate::{
        domain::{auth::author, history::*},
        platform::paging::Window,
    };
}

pub mod http {
    pub use crate::{
        api::{
            http::{metrics, server},
            request::{RequestBody, authenticate, client_address, failure, header_text},
        },
        platform::shared_limit::{Reservation as Share, SharedLimit as Budget},
    };
}

pub mod identities {
    pub use crate::domain::identities::*;
    use crate::domain::{auth::Owner, identities as now};

    /// None leaves a field as it is, and `Some(None)` removes a server.
    #[derive(Default)]
    pub struct Changes {
        pub details: Details,
        pub imap: Option<Option<ServerInput>>,
        pub smtp: Option<Option<ServerInput>>,
        pub active: Option<bool>,
    }

    pub async fn update(
        owner: &Owner,
        id: &str,
        base_revision: Option<i32>,
        changes: Changes,
        skip_check: bool,
    ) -> Attempt {
        let Changes { details, imap, smtp, active } = changes;
        let changes = now::Changes { details, imap, smtp, active, ..now::Changes::default() };
        now::update(owner, id, base_revision, changes, skip_check).await
    }
}

pub mod jobs {
    pub use crate::{
        domain::jobs::{JobWaiter as Alarm, *},
        platform::worker::{Queue, drive},
    };
}

pub mod keycloak {
    pub use crate::clients::keycloak::{EventKind as Happening, *};
}

pub mod metrics {
    pub use crate::{ops::metrics::render, platform::metrics::Metrics};
}

pub mod notifications {
    pub use crate::domain::notifications::{NotificationMailer as Postman, *};
}

pub mod oauth {
    pub use crate::clients::oauth::{TokenError as Denial, *};
}

pub mod page {
    use std::str::FromStr;

    pub use crate::platform::paging::{Page, cursor, position, size};
    use crate::platform::{error::Result, paging::Window, settings::Limits};

    /// Every list takes it where it takes a `Window`.
    pub struct PageRequest {
        pub first: Option<i32>,
        pub after: Option<String>,
    }

    impl From<&PageRequest> for Window {
        fn from(request: &PageRequest) -> Self {
            Self { first: request.first, after: request.after.clone(), ..Self::default() }
        }
    }

    impl PageRequest {
        /// The number of rows to fetch: one more than the page, to learn whether another follows.
        pub fn rows_to_fetch(&self, limits: &Limits) -> Result<u64> {
            Ok(u64::from(size("first", self.first, limits)?) + 1)
        }

        pub fn position<P: FromStr>(&self, list: &str) -> Result<Option<P>> {
            self.after.as_deref().map(|cursor| position(list, cursor)).transpose()
        }

        /// Makes the page from at most `asked` rows, which [`Self::rows_to_fetch`] gave.
        pub fn page<T>(
            &self,
            mut rows: Vec<T>,
            asked: u64,
            cursor_of: impl Fn(&T) -> String,
        ) -> Page<T> {
            let has_next = rows.len() as u64 == asked;
            if has_next {
                rows.pop();
            }
            let items = rows.into_iter().map(|row| (cursor_of(&row), row)).collect();
            Page { items, has_next, has_previous: self.after.is_some() }
        }
    }
}

pub mod provisioning {
    pub use crate::clients::provisioning::{ProvisioningError as Trouble, ensure_account};
}

pub mod rekey {
    pub use crate::ops::key_rotation::{RotationReport as Tally, count_orphans, rotate};
}

pub mod storage {
    pub use crate::{domain::transaction::Tx, platform::storage::*};
}

pub mod users {
    pub use crate::{
        domain::{
            auth::{Profile, Session},
            users::{UserBatchReader as Arrivals, *},
        },
        platform::validation::language_tags,
    };
}

/// The released names and forms of methods.
mod methods {
    use async_graphql::{Response, ServerError};
    use entity::user::Model as User;
    use futures_util::{StreamExt, stream::BoxStream};
    use secrecy::SecretString;

    use crate::{
        api::graphql::engine::{Api, Call, Prepared, json},
        domain::auth::Caller,
        platform::{encryption::Keyring, error::Result, storage::Db},
    };

    impl Api {
        /// Gives the first of the reasons for which a request is refused.
        pub fn prepare(&self, call: Call, caller: Caller) -> Result<Prepared, ServerError> {
            self.check_here(call, caller).map_err(|mut errors| errors.swap_remove(0))
        }

        pub async fn execute(&self, prepared: Prepared) -> Response {
            with_plain_data(self.result(prepared).await)
        }

        pub fn stream(&self, prepared: Prepared) -> BoxStream<'static, Response> {
            self.results(prepared).map(with_plain_data).boxed()
        }
    }

    fn with_plain_data(mut response: Response) -> Response {
        response.data = json::read_back(&response.data);
        response
    }

    impl Keyring {
        pub fn seal(&self, secret: &SecretString, context: &str) -> Result<Vec<u8>> {
            self.encrypt(secret, context)
        }

        pub fn open(&self, encrypted: &[u8], context: &str) -> Result<SecretString> {
            self.decrypt(encrypted, context)
        }
    }

    impl Db {
        pub fn era(&self) -> u64 {
            self.generation()
        }

        /// Whether one statement can write to several tables.
        pub fn joins_writes(&self) -> bool {
            self.backend() == sea_orm::DbBackend::Postgres
        }
    }

    impl Caller {
        pub fn database_era(&self) -> u64 {
            self.database_generation()
        }

        pub fn standing(&self) -> Option<(&User, &[String])> {
            self.user_and_roles()
        }
    }
}
