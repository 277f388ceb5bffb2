//! The released Rust paths. Each leads to where its item lives now, and nothing inside uses them.

pub use crate::{
    api::{rest, rpc},
    clients::mail,
    domain::{app, changes, identities, one_time_tokens as tickets},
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
    pub use crate::domain::drafts::{UploadLimit as Room, *};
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
    use async_graphql::ServerError;
    use entity::user::Model as User;
    use secrecy::SecretString;

    use crate::{
        api::graphql::engine::{Api, Call, Prepared},
        domain::auth::Caller,
        platform::{encryption::Keyring, error::Result, storage::Db},
    };

    impl Api {
        /// Gives the first of the reasons for which a request is refused.
        pub fn prepare(&self, call: Call, caller: Caller) -> Result<Prepared, ServerError> {
            self.check_here(call, caller).map_err(|mut errors| errors.swap_remove(0))
        }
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
