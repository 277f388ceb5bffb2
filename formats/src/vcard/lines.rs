//! A file's lines, with those that belong together joined.

/// Each with the number of its first line in the file. Blank ones are left out, and so is the rest
/// of a card that has too many.
pub(super) fn unfolded(text: &str) -> Vec<(usize, String)> {
    // A file that went through Windows twice has two CRs.
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    let (mut lines, mut encoding) = (Vec::<(usize, String)>::new(), Encoding::Plain);
    let mut frame = 0;
    let numbered = text.split(['\n', '\r']).zip(1..);
    for (line, number) in
        numbered.flat_map(|(line, number)| apart(line).map(move |line| (line, number)))
    {
        // Files that were joined have a byte order mark at the start of each.
        let line = line.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
        let is_frame = ["BEGIN:VCARD", "END:VCARD"]
            .iter()
            .any(|frame| frame.eq_ignore_ascii_case(line.trim_end()));
        let is_full = lines.len() > frame + super::MOST_VALUES + 1;
        match lines.last_mut().map(|(_, last)| last).filter(|_| !is_frame) {
            Some(last)
                if encoding == Encoding::QuotedPrintable && last.trim_end().ends_with('=') =>
            {
                last.truncate(last.trim_end().len() - 1);
                last.push_str(line);
            }
            Some(last) if line.starts_with([' ', '\t']) => {
                let had_value = encoding != Encoding::Unknown;
                last.push_str(&line[1..]);
                encoding =
                    if had_value || !line.contains(':') { encoding } else { Encoding::of(last) };
            }
            Some(last) if encoding == Encoding::Base64 && !line.contains(':') => {
                last.push_str(line);
            }
            _ if line.trim().is_empty() => {}
            _ if is_full && !is_frame => {}
            _ => {
                frame = if is_frame { lines.len() } else { frame };
                encoding = Encoding::of(line);
                lines.push((number, line.to_owned()));
            }
        }
    }
    lines
}

/// Joining files that lack a final line break puts one card's end and the next one's start on one line.
fn apart(line: &str) -> impl Iterator<Item = &str> {
    let is_start = |rest: &str| {
        rest.trim_matches(['\u{feff}', '\u{1a}', ' ', '\t']).eq_ignore_ascii_case("BEGIN:VCARD")
    };
    match line.split_at_checked("END:VCARD".len()) {
        Some((end, rest)) if end.eq_ignore_ascii_case("END:VCARD") && is_start(rest) => {
            [Some(end), Some("BEGIN:VCARD")]
        }
        _ => [Some(line), None],
    }
    .into_iter()
    .flatten()
}

/// vCard 2.1 has its own way for an encoded value to go on in the next line.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    /// The value has not begun.
    Unknown,
    Plain,
    QuotedPrintable,
    Base64,
}

impl Encoding {
    fn of(line: &str) -> Self {
        match line.split_once(':').map(|(head, _)| head.to_ascii_uppercase()) {
            None => Self::Unknown,
            Some(head) if head.contains("QUOTED-PRINTABLE") => Self::QuotedPrintable,
            Some(head) if head.contains("BASE64") || head.contains("ENCODING=B") => Self::Base64,
            Some(_) => Self::Plain,
        }
    }
}
