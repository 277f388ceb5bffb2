//! Writing the lines of which vCards and calendars are made.

const LINE_BYTES: usize = 75;

fn without_controls(text: &str) -> String {
    text.replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(|c: char| c.is_control() && !"\n\t".contains(c), " ")
}

pub(crate) fn escaped(text: &str) -> String {
    without_controls(text)
        .replace('\\', "\\\\")
        .replace(',', "\\,")
        .replace(';', "\\;")
        .replace('\n', "\\n")
}

/// RFC 6868.
pub(crate) fn parameter(text: &str) -> String {
    let text = without_controls(text).replace('^', "^^").replace('\n', "^n").replace('"', "^'");
    if text.contains([',', ';', ':']) { format!("\"{text}\"") } else { text }
}

pub(crate) fn folded(mut rest: &str) -> String {
    let mut lines = String::new();
    while !rest.is_empty() {
        let indent = if lines.is_empty() { "" } else { " " };
        let (line, after) = rest.split_at(rest.floor_char_boundary(LINE_BYTES - indent.len()));
        lines.extend([indent, line, "\r\n"]);
        rest = after;
    }
    lines
}
