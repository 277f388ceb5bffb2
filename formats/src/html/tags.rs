//! Changes to HTML that the sanitiser has written, in which every element is closed and every value is in quotes.

const VOID: [&str; 5] = ["br", "col", "hr", "img", "wbr"];

/// Each tag, and each text between two.
fn pieces(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let mut is_quoted = false;
        let ends_tag = |c| {
            is_quoted ^= c == '"';
            c == '>' && !is_quoted
        };
        let length = if rest.starts_with('<') {
            rest.find(ends_tag).map(|at| at + 1)
        } else {
            rest.find('<')
        };
        let (piece, after) = rest.split_at(length.unwrap_or(rest.len()));
        rest = after;
        Some(piece).filter(|piece| !piece.is_empty())
    })
}

fn value<'a>(tag: &'a str, name: &str) -> Option<&'a str> {
    let mut parts = tag.strip_prefix('<')?.split('"');
    std::iter::from_fn(|| parts.next().zip(parts.next())).find_map(|(before, value)| {
        (before.strip_suffix('=')?.rsplit(' ').next()? == name).then_some(value)
    })
}

/// Without the elements that a reader would not see.
pub(crate) fn without_hidden(html: &str) -> String {
    let mut depth = 0_usize;
    let is_kept = |piece: &&str| {
        let style = value(piece, "style").unwrap_or_default().to_ascii_lowercase().replace(' ', "");
        let hides =
            |rule: &str| rule.starts_with("display:none") || rule.starts_with("visibility:hidden");
        let is_hidden =
            depth > 0 || value(piece, "hidden").is_some() || style.split(';').any(hides);
        match piece.strip_prefix('<').and_then(|tag| tag.split([' ', '>']).next()) {
            Some(name) if name.starts_with('/') => depth = depth.saturating_sub(1),
            Some(name) if is_hidden && !VOID.contains(&name) => depth += 1,
            _ => {}
        }
        !is_hidden
    };
    pieces(html).filter(is_kept).collect()
}

/// Links to a place within the mail open no new tab.
pub(crate) fn with_jumps_in_place(html: &str) -> String {
    let is_jump =
        |piece: &str| value(piece, "href").is_some_and(|address| address.starts_with('#'));
    pieces(html)
        .map(|piece| {
            if is_jump(piece) { piece.replace(r#" target="_blank""#, "") } else { piece.to_owned() }
        })
        .collect()
}
