//! Reading vCard 2.1, 3 and 4.

use base64::{Engine, prelude::BASE64_STANDARD};
use chrono::NaiveDateTime;
use serde_json::{Value, json};
use vparser::{ParamIter, Parser};

use super::{ADDRESS_PARTS, Data, MOST_VALUES, NAME_PARTS, is_uri, lines, name_of};
use crate::mime::{Decoder, charset};

const SINGLE: [&str; 6] = ["fn", "kind", "bday", "anniversary", "gender", "rev"];
const BINARY: [&str; 4] = ["photo", "logo", "sound", "key"];
/// The library takes quadratic time on a line full of quotes.
const MOST_QUOTES: usize = 10_000;
/// Each of their values is an entry, with its own copy of the line's parameters.
const LISTS: [&str; 2] = ["categories", "nickname"];
/// For those copies, so many bytes of parameters count as one more value.
const PARAMETER_BYTES: usize = 200;
const MOST_PARAMETERS: usize = 100;

#[derive(Default)]
pub struct Card {
    /// Where it begins, from 1.
    pub line: usize,
    pub uid: Option<String>,
    /// As far as it could be read.
    pub data: Data,
    pub fault: Option<String>,
}

/// A fault in one card does not reach the next.
pub fn read(text: &str) -> impl Iterator<Item = Card> {
    let is = |line: &str, frame: &str| line.trim().eq_ignore_ascii_case(frame);
    let mut lines = lines::unfolded(text).into_iter().peekable();
    std::iter::from_fn(move || {
        let (start, first) =
            lines.find(|(_, line)| is(line, "BEGIN:VCARD") || is(line, "END:VCARD"))?;
        if is(&first, "END:VCARD") {
            return Some(Card {
                line: start,
                fault: Some("It ends here, and has no line BEGIN:VCARD.".to_owned()),
                ..Card::default()
            });
        }
        let (mut own, mut has_end) = (Vec::new(), false);
        while let Some((number, line)) =
            lines.next_if(|(_, line)| !has_end && !is(line, "BEGIN:VCARD"))
        {
            has_end = is(&line, "END:VCARD");
            // In vCard 2.1, an assistant's whole card can stand within another.
            if is(&line, "AGENT:") && lines.next_if(|(_, line)| is(line, "BEGIN:VCARD")).is_some() {
                lines.find(|(_, line)| is(line, "END:VCARD"));
            } else if !has_end {
                own.push((number, line));
            }
        }
        let mut card = Card::of(start, &own);
        card.fault = (!has_end).then(|| "It has no line END:VCARD.".to_owned()).or(card.fault);
        Some(card)
    })
}

impl Card {
    fn of(line: usize, lines: &[(usize, String)]) -> Self {
        let mut card = Self { line, ..Self::default() };
        let is_old = lines.iter().any(|(_, line)| line.trim().eq_ignore_ascii_case("VERSION:2.1"));
        let mut values = 0;
        for (number, line) in lines {
            let property = Property::parse(line, is_old);
            values += property.as_ref().map_or(1, Property::weight);
            if values > MOST_VALUES {
                card.fault = Some(format!("It has more than {MOST_VALUES} values."));
                break;
            }
            if let Some(property) = property {
                if property.is_cut {
                    card.fault = Some(format!(
                        "Line {number} has more than {MOST_PARAMETERS} parameters, or values of one."
                    ));
                }
                card.add(&property);
            } else {
                card.fault
                    .get_or_insert_with(|| format!("Line {number} is not of the form NAME:value."));
            }
        }
        super::labels::join_to_addresses(&mut card.data);
        if let Some(name) = name_of(&card.data) {
            card.data.insert("fn".to_owned(), name.into());
        } else {
            card.fault
                .get_or_insert_with(|| "It has no name, company, address or number.".to_owned());
        }
        card
    }

    /// Of a property that is kept as a text.
    fn keep_parameters(&mut self, property: &Property) {
        let mut params = property.params.clone();
        params.retain(|key, _| ["altid", "language", "pref", "calscale"].contains(&key.as_str()));
        if !params.is_empty() && !self.data.contains_key(&property.name) {
            self.data.entry("params").or_insert_with(|| json!({}))[&property.name] = params.into();
        }
    }

    fn add(&mut self, property: &Property) {
        let is_single = property.name == "n" || SINGLE.contains(&property.name.as_str());
        let is_second = is_single && self.data.contains_key(&property.name);
        let name = if is_second || property.name == "params" {
            &format!("x-{}", property.name)
        } else {
            &property.name
        };
        let name = name.as_str();
        let text = || property.parts(None).concat();
        let values: Vec<Data> = match name {
            "version" if !["2.1", "3.0", "4.0"].contains(&text().trim()) => {
                self.fault = Some("Its VERSION is not 2.1, 3.0 or 4.0.".to_owned());
                return;
            }
            "version" | "prodid" => return,
            "begin" | "end" => {
                self.fault = Some("It runs into another card, or into other text.".to_owned());
                return;
            }
            _ if property.value.trim_matches([';', ' ']).is_empty()
                && !property.params.contains_key("label") =>
            {
                return;
            }
            "x-fn"
                if self.data.get("fn").is_some_and(|first| *first == text())
                    && property.params.is_empty() =>
            {
                return;
            }
            "uid" => return self.uid = Some(text().trim().to_owned()),
            "note" => {
                self.keep_parameters(property);
                match self.data.get_mut(name) {
                    Some(Value::String(earlier)) => earlier.extend(["\n", &text()]),
                    _ => drop(self.data.insert(name.to_owned(), text().into())),
                }
                return;
            }
            "n" => {
                self.data.insert(name.to_owned(), property.described(property.name_parts()).into());
                return;
            }
            _ if SINGLE.contains(&name) => {
                let text = with_hyphens(name, text().trim());
                // Apple writes a day without a year with one that it then names as left out.
                let left_out = property.params.get("x-apple-omit-year").and_then(Value::as_str);
                let day =
                    left_out.and_then(|year| text.strip_prefix(year)).map(|day| format!("-{day}"));
                self.keep_parameters(property);
                self.data.insert(name.to_owned(), day.unwrap_or(text).into());
                return;
            }
            "x-n" if is_second => vec![property.name_parts()],
            "adr" => vec![named(&ADDRESS_PARTS.concat(), property.parts(Some(';')))],
            "geo" => vec![named(&["text"], vec![geo_uri(text())])],
            "org" => {
                let mut parts = property.parts(Some(';')).into_iter();
                let mut entry = named(&["text"], parts.next().into_iter().collect());
                let units: Vec<String> = parts.filter(|unit| !unit.is_empty()).collect();
                entry.extend((!units.is_empty()).then(|| ("units".to_owned(), units.into())));
                vec![entry]
            }
            _ if LISTS.contains(&name) => property
                .parts(Some(','))
                .into_iter()
                .map(|part| named(&["text"], vec![part]))
                .collect(),
            _ => vec![named(&["text"], vec![property.data_url().unwrap_or_else(text)])],
        };
        for entry in values
            .into_iter()
            .filter(|entry| !entry.is_empty() || property.params.contains_key("label"))
        {
            if let Value::Array(entries) = self.data.entry(name).or_insert_with(|| json!([])) {
                entries.push(property.described(entry).into());
            }
        }
    }
}

fn named(names: &[&str], parts: Vec<String>) -> Data {
    let filled = names.iter().zip(parts).filter(|(_, part)| !part.trim().is_empty());
    filled.map(|(name, part)| ((*name).to_owned(), part.trim().into())).collect()
}

/// Before vCard 4, a place was two numbers.
fn geo_uri(text: String) -> String {
    let numbers: Vec<&str> = text.split([';', ',']).map(str::trim).collect();
    let is_old = numbers.len() == 2 && numbers.iter().all(|number| number.parse::<f64>().is_ok());
    if is_old { format!("geo:{}", numbers.join(",")) } else { text }
}

/// The versions spell a day differently.
fn with_hyphens(name: &str, text: &str) -> String {
    let is_digits = |digits: &str, count| {
        digits.len() == count && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    match text.strip_prefix("--") {
        _ if name == "rev" => NaiveDateTime::parse_from_str(text, "%Y%m%dT%H%M%SZ")
            .map_or_else(|_| text.to_owned(), |time| time.format("%FT%TZ").to_string()),
        _ if !["bday", "anniversary"].contains(&name) => text.to_owned(),
        Some(day) if is_digits(day, 4) => format!("--{}-{}", &day[..2], &day[2..]),
        None if is_digits(text, 8) => format!("{}-{}-{}", &text[..4], &text[4..6], &text[6..]),
        _ => text.to_owned(),
    }
}

#[derive(Default)]
struct Property {
    group: Option<String>,
    /// In lower case, as are the parameters' names.
    name: String,
    /// Without those that say how the value is encoded. Each is a text, or a list of several.
    params: Data,
    encoding: String,
    charset: String,
    value: String,
    is_old: bool,
    parameter_bytes: usize,
    /// It has too many parameters, or values of one.
    is_cut: bool,
}

impl Property {
    fn parse(line: &str, is_old: bool) -> Option<Self> {
        let parsed = Parser::new(line).next().filter(|_| {
            line.matches('"').count() < MOST_QUOTES
                || !line.split(':').next().unwrap_or_default().contains(';')
        })?;
        let (whole_name, params) = (parsed.name(), parsed.params());
        let (group, name) = whole_name
            .trim()
            .rsplit_once('.')
            .map_or((None, whole_name.trim()), |(group, name)| (Some(group.to_owned()), name));
        let is_name = !name.is_empty()
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
        (is_name && line.contains(':')).then_some(())?;
        let mut property = Self {
            group,
            name: name.to_ascii_lowercase(),
            value: parsed.value().into_owned(),
            is_old,
            parameter_bytes: params.len(),
            ..Self::default()
        };
        let mut parameters = ParamIter::new(&params);
        for parameter in parameters.by_ref().take(MOST_PARAMETERS) {
            let (name, value) = (
                parameter.name().trim().to_ascii_lowercase(),
                parameter.value().trim().replace('"', ""),
            );
            // vCard 2.1 leaves the names out.
            match (name.as_str(), value.is_empty()) {
                ("quoted-printable" | "base64" | "7bit" | "8bit", true) => property.encoding = name,
                // Android's form for a label that is not ASCII.
                ("x-custom(charset", _) => {
                    let label = value.trim_end_matches(')').rsplit(',').next().unwrap_or_default();
                    let label = Decoder::new("quoted-printable").decode(label.into(), true);
                    property.add_type(&format!("x-{}", charset::guess(&label)));
                }
                ("encoding", _) => property.encoding = value.to_ascii_lowercase(),
                ("charset", _) => property.charset = value,
                ("type", _) => {
                    value.replace('\\', "").split(',').for_each(|kind| property.add_type(kind));
                }
                (_, true) => property.add_type(&name),
                ("value", _) if is_uri(&property.name) => {}
                _ => property.add_parameter(
                    &name,
                    &value
                        .replace("^^", "\0")
                        .replace("^n", "\n")
                        .replace("^'", "\"")
                        .replace('\0', "^"),
                ),
            }
        }
        property.is_cut |= parameters.next().is_some();
        if property.encoding == "b" {
            "base64".clone_into(&mut property.encoding);
        }
        Some(property)
    }

    /// How many values it counts as.
    fn weight(&self) -> usize {
        let is_list = LISTS.contains(&self.name.as_str());
        let entries = if is_list { self.parts(Some(',')).len() } else { 1 };
        entries * (1 + self.parameter_bytes / PARAMETER_BYTES)
    }

    fn add_type(&mut self, kind: &str) {
        match kind.trim().to_lowercase().as_str() {
            "" | "internet" => {}
            "pref" => self.add_parameter("pref", "1"),
            kind => self.add_parameter("type", kind),
        }
    }

    fn add_parameter(&mut self, name: &str, value: &str) {
        let known = super::entries(self.params.get(name));
        if known.iter().any(|known| known == value) {
            return;
        } else if known.len() >= MOST_PARAMETERS {
            self.is_cut = true;
            return;
        }
        let mut values = super::texts(self.params.get(name));
        values.push(value.to_owned());
        self.params
            .insert(name.to_owned(), if values.len() == 1 { value.into() } else { values.into() });
    }

    fn described(&self, mut entry: Data) -> Data {
        let mut params = self.params.clone();
        // The address of such a file tells its type.
        params.retain(|key, _| !(self.is_binary() && key == "type"));
        entry.extend((!params.is_empty()).then(|| ("params".to_owned(), params.into())));
        entry.extend(self.group.clone().map(|group| ("group".to_owned(), group.into())));
        entry
    }

    /// Each is a text, or a list of several.
    fn name_parts(&self) -> Data {
        let names = NAME_PARTS.concat();
        if self.is_old || !self.encoding.is_empty() {
            return named(&names, self.parts(Some(';')));
        }
        let mut is_escaped = false;
        let parts = self.value.split(|c| {
            let ends = c == ';' && !is_escaped;
            is_escaped = c == '\\' && !is_escaped;
            ends
        });
        let each = names.iter().zip(parts).filter_map(|(name, part)| {
            let values = Self { value: part.to_owned(), ..Self::default() }.parts(Some(','));
            let values: Vec<&str> =
                values.iter().map(|one| one.trim()).filter(|one| !one.is_empty()).collect();
            Some((
                (*name).to_owned(),
                if values.len() > 1 { json!(values) } else { json!(values.first()?) },
            ))
        });
        each.collect()
    }

    fn is_binary(&self) -> bool {
        self.encoding == "base64"
            && (BINARY.contains(&self.name.as_str()) || self.name.ends_with("picture"))
    }

    fn data_url(&self) -> Option<String> {
        let bytes = self
            .is_binary()
            .then(|| Decoder::new("base64").decode(self.value.clone().into(), true))?;
        let told = super::texts(self.params.get("type"))
            .into_iter()
            .next()
            .unwrap_or_else(|| "jpeg".to_owned());
        let kind = match self.name.as_str() {
            _ if told.contains('/') => told,
            "key" if told == "x509" => "application/pkix-cert".to_owned(),
            "key" if ["pgp", "gpg"].contains(&told.as_str()) => "application/pgp-keys".to_owned(),
            "key" => "application/octet-stream".to_owned(),
            "sound" => format!("audio/{told}"),
            _ if bytes.starts_with(b"\x89PNG") => "image/png".to_owned(),
            _ => format!("image/{told}"),
        };
        Some(format!("data:{kind};base64,{}", BASE64_STANDARD.encode(bytes)))
    }

    /// The value, cut at each `separator` that is not escaped, and decoded.
    fn parts(&self, separator: Option<char>) -> Vec<String> {
        let decoded = |encoding: &str, text: &str| {
            charset::decode(&Decoder::new(encoding).decode(text.into(), true), &self.charset)
                .replace("\r\n", "\n")
                .replace('\r', "\n")
        };
        // Quoted-printable can hold a separator as text, so it is decoded after the cutting.
        let is_quoted = self.encoding == "quoted-printable";
        let whole = if self.encoding == "base64" {
            decoded("base64", &self.value)
        } else {
            self.value.clone()
        };
        let (mut parts, mut part, mut chars) =
            (Vec::new(), String::new(), whole.chars().peekable());
        while let Some(c) = chars.next() {
            match c {
                '\\' => match chars
                    .next_if(|next| if self.is_old { ";," } else { ";,:\\nN\"" }.contains(*next))
                {
                    Some('n' | 'N') => part.push('\n'),
                    escaped => part.push(escaped.unwrap_or(c)),
                },
                _ if Some(c) == separator && parts.len() < MOST_VALUES => {
                    parts.push(std::mem::take(&mut part));
                }
                _ => part.push(c),
            }
        }
        parts.push(part);
        let is_encoded = |part: &str| is_quoted && (part.is_ascii() || part.contains('='));
        parts
            .into_iter()
            .map(|part| if is_encoded(&part) { decoded("quoted-printable", &part) } else { part })
            .collect()
    }
}
