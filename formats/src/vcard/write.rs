//! Writing any data as a well-formed vCard 4.

use serde_json::{Value, json};

use super::{ADDRESS_PARTS, Data, NAME_PARTS, entries, is_uri, name_of, texts};
use crate::content_lines::{escaped, folded, parameter};

/// With those for which [`is_uri`] holds. Any other property gets `X-` before its name.
const STANDARD: &str = "kind xml fn n nickname bday anniversary gender adr tel email lang tz title role org categories note rev \
    clientpidmap birthplace deathplace deathdate expertise hobby interest org-directory pronouns socialprofile created language";

pub fn write(uid: &str, data: &Data) -> String {
    let mut data = data.clone();
    super::labels::join_to_addresses(&mut data);
    let (name, params) =
        (name_of(&data).unwrap_or_default(), data.remove("params").unwrap_or_default());
    let text_line = |property: &str, text: &str| {
        line(property, &json!({ "text": text, "params": params[property] }))
    };
    let uid = if uid.contains(['\\', ',', ';']) {
        format!("UID;VALUE=text:{}", escaped(uid))
    } else {
        format!("UID:{uid}")
    };
    let mut lines =
        vec!["BEGIN:VCARD".to_owned(), "VERSION:4.0".to_owned(), uid, text_line("fn", &name)];
    for (key, value) in &data {
        let property = token(key).to_ascii_lowercase();
        if ["fn", "uid", "version", ""].contains(&property.as_str()) {
            continue;
        }
        for entry in entries(Some(value)).iter().filter(|entry| !entry.is_null()) {
            lines.push(match (property.as_str(), entry) {
                ("x-fn", _) => line("fn", entry),
                ("x-n", Value::Object(_)) if entry["text"].is_null() => line("n", entry),
                // Its text is the whole value.
                ("x-n", _) => line("x-n", entry).replacen("X-N", "N", 1),
                (_, Value::String(text)) if params[&property].is_object() => {
                    text_line(&property, text)
                }
                _ => line(&property, entry),
            });
        }
    }
    lines.push("END:VCARD".to_owned());
    lines.iter().map(|line| folded(line)).collect()
}

fn line(property: &str, entry: &Value) -> String {
    let is_known = is_uri(property)
        || property.starts_with("x-")
        || STANDARD.split_whitespace().any(|known| known == property);
    let group = entry["group"]
        .as_str()
        .map(token)
        .filter(|group| !group.is_empty())
        .map(|group| group + ".");
    let mut line = format!(
        "{}{}{}",
        group.unwrap_or_default(),
        if is_known { "" } else { "X-" },
        property.to_ascii_uppercase()
    );
    for (name, value) in entry["params"].as_object().into_iter().flatten() {
        let (name, values) = (
            token(name).to_ascii_uppercase(),
            entries(Some(value)).iter().map(|value| parameter(&plain(value))),
        );
        // vCard 4 has neither of these, and older readers would obey them.
        if !["", "ENCODING", "CHARSET"].contains(&name.as_str()) && !entries(Some(value)).is_empty()
        {
            line.extend([";", &name, "=", &values.collect::<Vec<_>>().join(",")]);
        }
    }
    let parts = |[usual, further]: [&[&str]; 2]| {
        let has_further = further.iter().any(|name| entry.get(name).is_some());
        let each = usual.iter().chain(further.iter().filter(|_| has_further)).map(|name| {
            entries(entry.get(name))
                .iter()
                .map(|part| escaped(&plain(part)))
                .collect::<Vec<_>>()
                .join(",")
        });
        each.collect::<Vec<_>>().join(";")
    };
    let text = plain(["text", "uri"].into_iter().find_map(|name| entry.get(name)).unwrap_or(entry));
    let value = match property {
        "n" if entry.is_object() => parts(NAME_PARTS),
        "adr" if entry.is_object() && entry.get("text").is_none() => parts(ADDRESS_PARTS),
        "n" => format!("{};;;;", escaped(&text)),
        "adr" => format!(";;{};;;;", escaped(&text)),
        "org" if entry["units"].is_array() => {
            let company = std::iter::once(entry["text"].as_str().unwrap_or_default().to_owned());
            company
                .chain(texts(entry.get("units")))
                .map(|part| escaped(&part))
                .collect::<Vec<_>>()
                .join(";")
        }
        "bday" | "anniversary" if text.starts_with("--") && text.len() == 7 => {
            escaped(&format!("--{}", text.replace('-', "")))
        }
        "bday" | "anniversary"
            if entry["params"]["value"].is_null()
                && !text.bytes().all(|byte| b"0123456789-+:.TZ".contains(&byte)) =>
        {
            line += ";VALUE=text";
            escaped(&text)
        }
        "bday" | "anniversary" | "rev"
            if text.len() >= 10 && text.bytes().take(4).all(|byte| byte.is_ascii_digit()) =>
        {
            let (day, time) =
                text.split_once('T').map_or((&*text, None), |(day, time)| (day, Some(time)));
            escaped(
                &[Some(day.replace('-', "")), time.map(|time| time.replace(':', ""))]
                    .into_iter()
                    .flatten()
                    .collect::<Vec<_>>()
                    .join("T"),
            )
        }
        _ if is_uri(property) || entry["params"]["value"] == "uri" => {
            text.replace(char::is_control, " ").replace('\\', "\\\\")
        }
        // Their semicolons stand between parts that we do not know.
        _ if property.starts_with("x-") || ["gender", "clientpidmap"].contains(&property) => {
            escaped(&text).replace("\\;", ";")
        }
        _ => escaped(&text),
    };
    line + ":" + &value
}

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn token(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "-").trim_matches('-').to_owned()
}
