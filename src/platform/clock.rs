//! The one source of the current time.

use std::time::Duration;

use chrono::{DateTime, SecondsFormat, SubsecRound, TimeDelta, Utc};
use tokio::sync::watch;

pub type Time = DateTime<Utc>;

/// The system's time, plus whatever a test has added to it.
#[derive(Clone, Default)]
pub struct Clock {
    offset: watch::Sender<TimeDelta>,
}

impl Clock {
    /// In whole milliseconds, which is what both databases and the API keep.
    #[expect(clippy::disallowed_methods, reason = "this is the clock")]
    pub fn now(&self) -> Time {
        (Utc::now() + *self.offset.borrow()).trunc_subsecs(3)
    }

    pub fn advance(&self, by: Duration) {
        self.offset.send_modify(|offset| *offset += span(by));
    }

    pub async fn sleep_until(&self, time: Time) {
        let mut moved = self.offset.subscribe();
        while let Some(left) = (time - self.now()).to_std().ok().filter(|left| !left.is_zero()) {
            tokio::select! {
                () = tokio::time::sleep(left) => {}
                _ = moved.changed() => {}
            }
        }
    }
}

/// A duration that can be added to or taken from the present without overflow.
pub(crate) fn span(duration: Duration) -> TimeDelta {
    let longest = TimeDelta::days(365 * 1000);
    TimeDelta::from_std(duration).map_or(longest, |delta| delta.min(longest))
}

/// RFC 3339 in UTC with milliseconds: the form of every time that we show.
pub fn format(time: Time) -> String {
    time.to_rfc3339_opts(SecondsFormat::Millis, true)
}
