//! The released Rust paths. Each leads to where its item lives now, and nothing inside uses them.

pub use crate::{
    api::{rest, rpc},
    clients::mail,
    domain::{app, changes, identities, one_time_tokens as tickets},
    ops::{doctor, workers as background},
    platform::{
        clock, encryption as secrets, error, locks as sync, logging, paging as page, settings, tls,
        traces, validation as input,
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
    pub use crate::domain::{auth::author, history::*};
}

pub mod http {
    pub use crate::api::{
        http::{metrics, server},
        request::{
            MemoryBudget as Budget, RequestBody, Reservation as Share, authenticate,
            client_address, failure, header_text,
        },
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

/// The released names of methods.
mod methods {
    use entity::user::Model as User;
    use secrecy::SecretString;

    use crate::{
        domain::auth::Caller,
        platform::{encryption::Keyring, error::Result, storage::Db},
    };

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
