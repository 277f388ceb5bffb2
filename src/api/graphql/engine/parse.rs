//! From a document's text to its syntax tree.

use std::borrow::Cow;

use apollo_compiler::{ast, parser::Parser};
use apollo_parser::{Lexer, SyntaxKind, TokenKind, cst::CstNode};
use async_graphql::{Pos, ServerError};

use super::{
    errors::{Errors, refusal, reported},
    measure::MAX_NESTING,
};
use crate::platform::{error::Error, settings::Limits};

pub(super) fn parse(text: &str, limits: &Limits) -> Result<ast::Document, Errors> {
    let refuse = |message| refusal(Error::LimitExceeded(message));
    if text.len() > limits.query_bytes {
        return Err(refuse(format!(
            "The query is {} bytes long; the limit is {}. Pass long texts as variables.",
            text.len(),
            limits.query_bytes
        )));
    }
    let deepest = MAX_NESTING + limits.value_nesting.min(MAX_NESTING);
    let mut parser = Parser::new().recursion_limit(deepest);
    let text = without_commas(&without_descriptions(text));
    let parsed = parser.parse_ast(&text, "query");
    if parser.recursion_reached() > deepest {
        return Err(refuse(format!(
            "The query is nested too deeply; the depth limit is {} for fields and {} for values.",
            limits.depth, limits.value_nesting
        )));
    }
    let document = parsed.map_err(|invalid| reported(invalid.errors.iter()))?;
    name_without_value(&text, deepest).map_or(Ok(document), |mistake| Err(vec![mistake]))
}

/// The parser drops such an argument or input field without a word, as if it had been left out.
fn name_without_value(text: &str, deepest: usize) -> Option<ServerError> {
    let tree = apollo_parser::Parser::new(text).recursion_limit(deepest).parse();
    let lacking = tree.document().syntax().descendants().find(|node| {
        matches!(node.kind(), SyntaxKind::ARGUMENT | SyntaxKind::OBJECT_FIELD)
            && node.children().all(|child| child.kind() == SyntaxKind::NAME)
    })?;
    let before = text.get(..lacking.text_range().start().into()).unwrap_or_default();
    let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
    let place = Pos { line: before.matches('\n').count() + 1, column };
    Some(ServerError::new("Expected a colon and a value after this name.", Some(place)))
}

/// A comma is white space, but the parser stumbles over one after an alias or `...`.
fn without_commas(text: &str) -> String {
    let mut spaced = text.to_owned();
    for comma in Lexer::new(text).flatten().filter(|token| token.kind() == TokenKind::Comma) {
        spaced.replace_range(comma.index()..=comma.index(), " ");
    }
    spaced
}

/// The specification lets a string describe an operation, a fragment or a variable, and the parser
/// does not. They mean nothing, so they become spaces, which keeps every other place as it was.
fn without_descriptions(text: &str) -> Cow<'_, str> {
    if !text.contains('"') {
        return text.into();
    }
    let is_ignored =
        |kind| matches!(kind, TokenKind::Whitespace | TokenKind::Comment | TokenKind::Comma);
    let mut tokens =
        Lexer::new(text).flatten().filter(|token| !is_ignored(token.kind())).peekable();
    let (mut text, mut brackets, mut parentheses, mut previous) =
        (Cow::from(text), 0, 0, TokenKind::RCurly);
    while let Some(token) = tokens.next() {
        let next = tokens.peek().map_or("", |next| next.data());
        let describes = match parentheses {
            0 => {
                previous == TokenKind::RCurly
                    && ["query", "mutation", "subscription", "fragment"].contains(&next)
            }
            1 => next == "$" && ![TokenKind::Eq, TokenKind::Colon].contains(&previous),
            _ => false,
        };
        match token.kind() {
            TokenKind::LCurly | TokenKind::LBracket => brackets += 1,
            TokenKind::RCurly | TokenKind::RBracket => brackets -= 1,
            TokenKind::LParen => parentheses += 1,
            TokenKind::RParen => parentheses -= 1,
            TokenKind::StringValue if brackets == 0 && describes => {
                let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
                let spaces: String = token.data().bytes().map(blank).collect();
                text.to_mut().replace_range(token.index()..token.index() + spaces.len(), &spaces);
                // A second description in a row is a mistake that the parser must see.
                previous = TokenKind::Eq;
                continue;
            }
            _ => {}
        }
        previous = token.kind();
    }
    text
}
