//! The marks before the subject of a reply or a forward, as mail programs write them in many languages.

const REPLY: &str =
    "re aw sv antw res odp rif r vá ynt atb απ σχετ отв ответ відп השב رد 回复 回覆 答复 返信 답장";
const FORWARD: &str =
    "fwd fw wg tr rv enc pd doorst vb vl i ilt továbbítás πρθ пересл 转发 轉寄 転送 전달";

pub fn of_reply(subject: &str) -> String {
    marked(subject, "Re:", REPLY)
}

pub fn of_forward(subject: &str) -> String {
    marked(subject, "Fwd:", FORWARD)
}

fn marked(subject: &str, mark: &str, known: &str) -> String {
    let is_marked = subject.split_once([':', '：']).is_some_and(|(start, _)| {
        // Some count the replies, as in `Re[2]:`.
        let word =
            start.trim().trim_end_matches(|c: char| c.is_ascii_digit() || "[]()^*".contains(c));
        let is_counted = word.len() == start.trim().len() || start.contains(['[', '(', '^', '*']);
        is_counted && known.split(' ').any(|known| known == word.to_lowercase())
    });
    if is_marked { subject.to_owned() } else { format!("{mark} {subject}") }
}
