use async_graphql::InputObject;

use crate::{
    api::graphql::schema::scalars::DateTime,
    clients::mail_server::store::{self, FLAGGED, Filter, SEEN},
    platform::{
        error::{Error, Result},
        validation,
    },
};

/// All given conditions must hold. Texts match as the mail server matches them, usually as parts of words in any letter case.
#[derive(InputObject)]
pub(super) struct MessageFilter {
    /// In the headers or the text.
    search: Option<String>,
    /// In the sender's name or address.
    from: Option<String>,
    /// In a name or address of the To header.
    to: Option<String>,
    /// In the subject.
    subject: Option<String>,
    /// Whether it has been read.
    seen: Option<bool>,
    /// Whether it is flagged.
    flagged: Option<bool>,
    /// One of its `keywords`.
    keyword: Option<String>,
    /// It arrived at this time or later.
    received_since: Option<DateTime>,
    /// It arrived before this time.
    received_before: Option<DateTime>,
}

impl MessageFilter {
    /// A blank text is no condition.
    pub(super) fn checked(self) -> Result<Filter> {
        let text = |given: Option<String>| {
            let given = given.unwrap_or_default().replace(char::is_control, " ");
            if given.len() > validation::SHORT {
                return Err(Error::BadInput(format!(
                    "A text to find can have {} bytes.",
                    validation::SHORT
                )));
            }
            Ok(Some(given.trim().to_owned()).filter(|text| !text.is_empty()))
        };
        if self.keyword.as_deref().is_some_and(|keyword| !store::is_keyword(keyword)) {
            return Err(Error::BadInput(store::keyword_form().message));
        }
        let headers =
            [("From", text(self.from)?), ("To", text(self.to)?), ("Subject", text(self.subject)?)];
        let flags = [(SEEN, self.seen), (FLAGGED, self.flagged)]
            .into_iter()
            .filter_map(|(flag, is_set)| Some((flag.to_owned(), is_set?)));
        Ok(Filter {
            anywhere: text(self.search)?,
            headers: headers.into_iter().filter_map(|(name, text)| Some((name, text?))).collect(),
            flags: flags.chain(self.keyword.map(|keyword| (keyword, true))).collect(),
            since: self.received_since.map(|time| time.0),
            before: self.received_before.map(|time| time.0),
        })
    }
}
