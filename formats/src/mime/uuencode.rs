//! Files that old programs write into a mail's plain text, from `begin 644 name` to `end`.

use super::{Decoder, Part};

const MOST_FILES: usize = 100;

/// Takes them out of the text of the part at `section`. A block that is not well formed stays text.
pub fn take_files(text: &mut String, section: &str) -> Vec<Part> {
    if !text.contains("begin ") {
        return Vec::new();
    }
    let (mut files, mut kept, mut open) = (Vec::new(), String::new(), None);
    for line in text.split_inclusive('\n') {
        let start = kept.len();
        kept.push_str(line);
        match (open, line.trim_end()) {
            (Some((start, name)), "end") if files.len() < MOST_FILES => {
                let content =
                    Decoder::new("uuencode").decode(kept.split_off(start).into_bytes(), true);
                let section = Part::section_within(section, &(files.len() + 1).to_string());
                files.push(Part::holding_file(section, name, "application/octet-stream", content));
                open = None;
            }
            (Some(_), line) if is_encoded(line) => {}
            (_, line) => open = name_in(line).map(|name| (start, name)),
        }
    }
    *text = kept;
    files
}

fn name_in(line: &str) -> Option<&str> {
    let (mode, name) = line.strip_prefix("begin ")?.split_once(' ')?;
    let is_mode =
        (3..=4).contains(&mode.len()) && mode.bytes().all(|byte| (b'0'..=b'7').contains(&byte));
    is_mode.then_some(name.trim())
}

/// Its first character counts its bytes. Spaces at its end may be lost, and a check character may follow.
fn is_encoded(line: &str) -> bool {
    let bytes = line.bytes().next().map_or(0, |first| usize::from(first.wrapping_sub(b' ') & 63));
    line.bytes().all(|byte| (b' '..=b'`').contains(&byte))
        && bytes <= 45
        && line.len() <= bytes.div_ceil(3) * 4 + 2
}
