//! Relay's connections.

use async_graphql::{Context, Lookahead, SelectionField, SimpleObject};
use futures_util::future::{BoxFuture, Shared};

use super::marks::Cached;
use crate::platform::paging::Page;

/// Runs only if `totalCount` is asked for.
pub(super) type Count = Shared<BoxFuture<'static, async_graphql::Result<u64>>>;

/// Where a page lies in its list.
#[derive(Default, SimpleObject)]
#[graphql(directive = Cached::apply())]
pub(super) struct PageInfo {
    /// Whether more follows this page.
    pub has_next_page: bool,
    /// Whether anything may come before this page.
    pub has_previous_page: bool,
    /// Pass it as `before` for the page before. Null on an empty page.
    pub start_cursor: Option<String>,
    /// Pass it as `after` for the next page. Null on an empty page, unless it is of mail and more follows.
    pub end_cursor: Option<String>,
}

impl PageInfo {
    pub(super) fn of<T>(page: &Page<T>) -> Self {
        Self {
            has_next_page: page.has_next,
            has_previous_page: page.has_previous,
            start_cursor: page.items.first().map(|(cursor, _)| cursor.clone()),
            end_cursor: page.items.last().map(|(cursor, _)| cursor.clone()),
        }
    }
}

/// The fields that are selected in the nodes of the connection that is being resolved.
pub(super) fn node_fields<'a>(ctx: &'a Context<'_>) -> Vec<SelectionField<'a>> {
    let page = ctx.look_ahead();
    let nodes = [page.field("nodes"), page.field("edges").field("node")];
    let nodes = nodes.each_ref().map(Lookahead::selection_fields).concat();
    nodes.iter().flat_map(SelectionField::selection_set).collect()
}

/// Declares the connection and edge types of a node type that is cheap to clone.
macro_rules! connection {
    ($connection:ident, $edge:ident, $node:ident) => {
        pub(crate) struct $connection {
            page: $crate::platform::paging::Page<$node>,
            count: $crate::api::graphql::schema::connection::Count,
        }

        /// One entry of a page.
        #[derive(async_graphql::SimpleObject)]
        #[graphql(directive = $crate::api::graphql::schema::marks::Cached::apply())]
        pub(crate) struct $edge {
            /// Pass it as `after` or `before` to go on from here.
            cursor: String,
            /// The entry itself.
            node: $crate::api::graphql::schema::sequential::Sequential<$node>,
        }

        impl $connection {
            pub(crate) fn new<T>(
                page: $crate::platform::paging::Page<T>,
                count: impl Future<Output = $crate::platform::error::Result<u64>> + Send + 'static,
            ) -> Self
            where
                $node: From<T>,
            {
                use futures_util::{FutureExt, TryFutureExt};
                Self {
                    page: page.filter_map(|item| Some(item.into())),
                    count: count.err_into().boxed().shared(),
                }
            }
        }

        /// One page of a list.
        #[async_graphql::Object]
        impl $connection {
            /// The entries, each with its cursor.
            #[graphql(directive = $crate::api::graphql::schema::marks::Cached::apply())]
            async fn edges(
                &self,
            ) -> $crate::api::graphql::schema::sequential::SequentialList<$edge> {
                self.page
                    .items
                    .iter()
                    .cloned()
                    .map(|(cursor, node)| $edge {
                        cursor,
                        node: $crate::api::graphql::schema::sequential::Sequential(node),
                    })
                    .collect()
            }

            /// The entries alone.
            #[graphql(directive = $crate::api::graphql::schema::marks::Cached::apply())]
            async fn nodes(
                &self,
            ) -> $crate::api::graphql::schema::sequential::SequentialList<&$node> {
                self.page.items.iter().map(|(_, node)| node).collect()
            }

            /// Where this page lies in the list.
            #[graphql(directive = $crate::api::graphql::schema::marks::Cached::apply())]
            async fn page_info(
                &self,
            ) -> $crate::api::graphql::schema::sequential::Sequential<
                $crate::api::graphql::schema::connection::PageInfo,
            > {
                $crate::api::graphql::schema::sequential::Sequential(
                    $crate::api::graphql::schema::connection::PageInfo::of(&self.page),
                )
            }

            /// The length of the whole list.
            #[graphql(directive = $crate::api::graphql::schema::marks::Cached::apply())]
            async fn total_count(&self) -> async_graphql::Result<u64> {
                self.count.clone().await
            }
        }
    };
}

pub(super) use connection;
