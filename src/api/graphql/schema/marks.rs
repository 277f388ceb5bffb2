//! What a field says of itself, beside its resolver: `#[graphql(directive = Cost::apply(200))]`.
//!
//! A field without a mark costs 1 and is never cached. The engine reads the marks as directives of
//! its own copy of the schema. Clients never see them.

use std::borrow::Cow;

use apollo_compiler::ast::DirectiveList;
use async_graphql::{
    TypeDirective,
    registry::{
        MetaDirectiveInvocation, Registry,
        location_traits::{Directive_At_FIELD_DEFINITION, Directive_At_OBJECT},
    },
};

const PREFIX: &str = " @postern_";

macro_rules! marks {
    ($($(#[$doc:meta])* $mark:ident($($value:ident)?);)+) => {
        $(
            $(#[$doc])*
            pub(crate) struct $mark;

            impl $mark {
                const NAME: &str = concat!("postern_", stringify!($mark));

                pub(crate) fn apply($($value: u32)?) -> MetaDirectiveInvocation {
                    let args = [$(("n".to_owned(), $value.into()))?].into();
                    MetaDirectiveInvocation { name: Self::NAME.to_owned(), args }
                }

                /// Its number, or 0 if it takes none. None without the mark.
                pub(crate) fn among(directives: &DirectiveList) -> Option<u64> {
                    let number = directives.get(Self::NAME)?.specified_argument_by_name("n");
                    Some(number.and_then(|it| it.to_i32()?.try_into().ok()).unwrap_or_default())
                }
            }

            impl TypeDirective for $mark {
                fn name(&self) -> Cow<'static, str> {
                    Self::NAME.into()
                }

                fn register(&self, _: &mut Registry) {}
            }

            impl Directive_At_FIELD_DEFINITION for $mark {}
        )+

        pub(crate) const DEFINITIONS: &str =
            concat!($("\ndirective @postern_", stringify!($mark), "(n: Int) on FIELD_DEFINITION | OBJECT"),+);
    };
}

marks! {
    /// Its value is the caller's own, and changes only with their change counter. So its replies may be
    /// cached, and read from a replica. A type may have it for all its fields if none has a resolver.
    Cached();
    /// What the field itself costs.
    Cost(cost);
    /// What it costs instead when its `search` or `filter` has a text.
    SearchCost(cost);
    /// The length to reckon with, for a list that has no `first`.
    Length(length);
}

impl Directive_At_OBJECT for Cached {}

pub(crate) fn removed_from(sdl: &str) -> String {
    let mut pieces = sdl.split(PREFIX);
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let rest = piece.trim_start_matches(char::is_alphabetic);
        plain += rest
            .strip_prefix('(')
            .and_then(|rest| rest.split_once(')'))
            .map_or(rest, |(_, rest)| rest);
    }
    plain
}
