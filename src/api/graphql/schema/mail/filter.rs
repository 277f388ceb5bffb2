use async_graphql::InputObject;
use formats::search::{self, Criteria, FLAGGED, Header, SEEN, is_keyword};

use crate::{
    api::graphql::schema::scalars::DateTime,
    clients::mail_server::store,
    domain::users,
    kernel::access::Owner,
    platform::{
        error::{Error, Result},
        validation,
    },
};

/// Of all the texts in one filter.
const MOST_BYTES: usize = 64 << 10;

/// All given conditions must hold. A text matches any part of a word, in any letter case.
#[derive(InputObject)]
pub(super) struct MessageFilter {
    /// As a person types it: words in any order, "phrases", `-word`, `a OR b`, and operators such as `from:` and `is:unread`.
    search: Option<String>,
    /// An IANA name such as `Europe/Berlin`, for the dates in `search`. Default: UTC.
    time_zone: Option<String>,
    /// In the sender's name or address.
    from: Option<String>,
    /// In a name or address of the To header.
    to: Option<String>,
    /// In a name or address of the Cc header.
    cc: Option<String>,
    /// In the subject.
    subject: Option<String>,
    /// Whether it has been read.
    seen: Option<bool>,
    /// Whether it is flagged.
    flagged: Option<bool>,
    /// One of its `keywords`.
    keyword: Option<String>,
    /// Whether it has files to open.
    has_attachments: Option<bool>,
    /// In bytes.
    larger_than: Option<i32>,
    /// It arrived at this time or later.
    received_since: Option<DateTime>,
    /// It arrived before this time.
    received_before: Option<DateTime>,
    /// This must not hold.
    not: Option<Box<MessageFilter>>,
    /// At least one of these must hold.
    any_of: Option<Vec<MessageFilter>>,
}

impl MessageFilter {
    /// `takes_folders` says whether `in:` chooses the list's folders.
    pub(super) async fn checked(self, owner: &Owner, takes_folders: bool) -> Result<Criteria> {
        let mut labels = Vec::new();
        if self.names_a_label() {
            let settings = users::app_settings(owner).await?;
            let each =
                settings.get("labels").and_then(|labels| labels.as_object()).into_iter().flatten();
            labels.extend(each.filter_map(|(keyword, label)| {
                Some((keyword.clone(), label["name"].as_str()?.to_owned()))
            }));
        }
        self.criteria(
            &search::Context { zone: chrono_tz::UTC, labels: &labels, takes_folders },
            &mut 0,
        )
    }

    fn names_a_label(&self) -> bool {
        self.search.as_ref().is_some_and(|text| text.to_ascii_lowercase().contains("label:"))
            || self
                .not
                .as_deref()
                .into_iter()
                .chain(self.any_of.iter().flatten())
                .any(Self::names_a_label)
    }

    /// A blank text is no condition.
    fn criteria(self, outer: &search::Context<'_>, bytes: &mut usize) -> Result<Criteria> {
        let texts = [&self.search, &self.from, &self.to, &self.cc, &self.subject];
        *bytes += 200 + texts.into_iter().flatten().map(String::len).sum::<usize>();
        if *bytes > MOST_BYTES {
            return Err(Error::BadInput(format!("A filter can hold {MOST_BYTES} bytes.")));
        }
        if self.keyword.as_deref().is_some_and(|keyword| !is_keyword(keyword)) {
            return Err(Error::BadInput(store::keyword_form().message));
        }
        let zone = self.time_zone.map(|name| {
            name.parse().map_err(|_| {
                Error::BadInput(format!(
                    "`timeZone` takes a name such as Europe/Berlin, and not “{}”.",
                    validation::tidy(&name)
                ))
            })
        });
        let context = search::Context { zone: zone.transpose()?.unwrap_or(outer.zone), ..*outer };

        let mut all = Vec::from_iter(self.search.map(|text| search::parse(&text, &context)));
        for (header, text) in [
            (Header::From, self.from),
            (Header::To, self.to),
            (Header::Cc, self.cc),
            (Header::Subject, self.subject),
        ] {
            let text = text.unwrap_or_default().replace(char::is_control, " ");
            all.extend(
                (!text.trim().is_empty()).then(|| Criteria::Header(header, text.trim().to_owned())),
            );
        }
        let flags = [(SEEN, self.seen), (FLAGGED, self.flagged)].into_iter();
        all.extend(
            flags
                .filter_map(|(flag, is_set)| Some(Criteria::flag(flag, is_set?)))
                .chain(self.keyword.map(Criteria::Flag)),
        );
        all.extend(self.has_attachments.map(|has| {
            if has { Criteria::HasAttachment } else { Criteria::HasAttachment.negated() }
        }));
        all.extend(self.larger_than.and_then(|bytes| bytes.try_into().ok()).map(Criteria::Larger));
        all.extend(self.received_since.map(|time| Criteria::Since(time.0)));
        all.extend(self.received_before.map(|time| Criteria::Before(time.0)));
        if let Some(not) = self.not {
            all.push(not.criteria(&context, bytes)?.negated());
        }
        if let Some(any) = self.any_of {
            all.push(Criteria::any(
                any.into_iter()
                    .map(|one| one.criteria(&context, bytes))
                    .collect::<Result<Vec<_>>>()?,
            ));
        }
        Ok(Criteria::all(all))
    }
}
