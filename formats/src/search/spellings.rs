//! How a word that a person sees can stand in a mail's source, which is what servers search.

use std::collections::BTreeSet;

use super::Criteria;

/// The usual words of MIME's part headers, of HTML and of CSS. No reader sees them.
const MARKUP: &str = "content-type content-transfer-encoding content-disposition content-id content-description \
    text/plain text/html multipart/alternative multipart/related multipart/mixed application/pdf octet-stream image/png \
    image/jpeg boundary charset=utf-8 iso-8859-1 windows-1252 us-ascii format=flowed 7bit 8bit base64 quoted-printable \
    attachment inline-block filename mime-version doctype xhtml transitional strict public xmlns schemas-microsoft-com \
    office msonormal wordsection outlook gmail_quote gmail_signature signature head meta viewport device-width initial-scale \
    title style stylesheet link body table tbody thead caption div span strong small center blockquote button label \
    section article header footer main wrapper container column preheader class href target _blank noopener src alt \
    role presentation cellpadding cellspacing colspan valign bgcolor border-collapse border-radius border-spacing \
    background-color background-image box-sizing box-shadow display flex float clear position relative absolute overflow \
    hidden visibility opacity margin padding top bottom left right middle max-width min-height line-height \
    letter-spacing list-style vertical-align text-align text-decoration text-transform uppercase underline white-space \
    nowrap break-word font-family font-size font-weight bold italic normal medium large none auto solid fixed inherit \
    important transparent white black repeat cover outline cursor pointer media only screen webkit arial helvetica neue \
    calibri aptos verdana tahoma georgia times new roman courier segoe roboto apple-system sans-serif monospace \
    &nbsp; &amp; &quot; &zwnj;";

/// Whether a server can find it in a mail that does not show it.
pub(super) fn may_be_markup(text: &str) -> bool {
    !text.contains(' ') && MARKUP.contains(&text.to_ascii_lowercase())
}

/// What a server finds in a mail whose text shows these words, although its source lacks them.
pub(super) fn disguises(text: &str) -> Option<Criteria> {
    let is_escaped = |c: char| !c.is_ascii() || "&<>'\"".contains(c);
    let of_word = |word: &str| {
        let letter = word.chars().find(|c| is_escaped(*c))?;
        // Each run of plain letters stands between the `;` of one entity and the `&` of the next.
        let runs: Vec<&str> = word.split(is_escaped).collect();
        let framed = runs.iter().enumerate().filter(|(_, run)| !run.is_empty()).map(|(at, run)| {
            let end = if at + 1 < runs.len() { "&" } else { "" };
            [if at > 0 { ";" } else { "" }, run, end].concat()
        });
        let framed = longest(framed, 2);
        Some(if framed.is_empty() {
            let cases: BTreeSet<u32> = [letter.to_lowercase().next(), letter.to_uppercase().next()]
                .into_iter()
                .flatten()
                .map(u32::from)
                .collect();
            let entities =
                cases.into_iter().flat_map(|code| [format!("&#{code};"), format!("{code:x};")]);
            Criteria::any(entities.map(Criteria::Body))
        } else {
            Criteria::all(framed.into_iter().map(Criteria::Body))
        })
    };
    // A line's end or a tag can come between any two words of a phrase.
    let words = longest(text.split(' ').filter(|word| !word.is_empty()).map(str::to_owned), 3);
    let is_phrase = words.len() > 1;
    let each = words.into_iter().map(|word| {
        Criteria::any(of_word(&word).into_iter().chain(is_phrase.then_some(Criteria::Text(word))))
    });
    Some(Criteria::all(each)).filter(|_| is_phrase || text.contains(is_escaped))
}

fn longest(texts: impl Iterator<Item = String>, count: usize) -> Vec<String> {
    let mut texts: Vec<String> = texts.collect();
    texts.sort_by_key(|text| std::cmp::Reverse(text.len()));
    texts.truncate(count);
    texts
}
