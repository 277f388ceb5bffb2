//! A groupware object as XML: a contact in the shape of xCard, an event or task in that of xCal.
//!
//! The data is the app's, so it is always well-formed, and valid only where the app kept to those standards.

use std::fmt::Write;

use entity::groupware_object::Kind;
use formats::vcard::{self, ADDRESS_PARTS, NAME_PARTS, entries};
use serde_json::{Value, json};

use super::xml::{DECLARATION, escaped};
use crate::kernel::history::Snapshot;

const TIMES: [&str; 12] = [
    "dtstart",
    "dtend",
    "due",
    "created",
    "dtstamp",
    "last-modified",
    "completed",
    "recurrence-id",
    "exdate",
    "rdate",
    "bday",
    "anniversary",
];

pub(super) fn document(kind: Kind, uid: &str, data: &Snapshot) -> String {
    let (mut xml, mut data) = (Xml(DECLARATION.to_owned()), data.clone());
    data.remove("uid");
    match kind {
        Kind::Contact => {
            xml.0 += r#"<vcards xmlns="urn:ietf:params:xml:ns:vcard-4.0"><vcard>"#;
            xml.element("uid", &json!({ "uri": uid }));
            xml.properties(&data);
            xml.0 += "</vcard></vcards>";
        }
        Kind::Event | Kind::Task => {
            xml.0 += r#"<icalendar xmlns="urn:ietf:params:xml:ns:icalendar-2.0"><vcalendar>"#;
            xml.element(
                "properties",
                &json!({ "prodid": { "text": "Postern" }, "version": { "text": "2.0" } }),
            );
            xml.within("components", |xml| {
                xml.component(
                    if kind == Kind::Event { "vevent" } else { "vtodo" },
                    Some(uid),
                    data,
                );
            });
            xml.0 += "</vcalendar></icalendar>";
        }
        Kind::Note => {
            xml.0 += r#"<note xmlns="http://kolab.org" version="3.0">"#;
            xml.element("uid", &uid.into());
            data.iter().for_each(|(name, value)| xml.element(name, value));
            xml.0 += "</note>";
        }
    }
    xml.0
}

struct Xml(String);

impl Xml {
    /// A name that no element can have becomes an attribute.
    fn within(&mut self, name: &str, content: impl FnOnce(&mut Self)) {
        let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
        let (tag, attribute) =
            if is_name { (name, String::new()) } else { ("x-property", name_attribute(name)) };
        let _ = write!(self.0, "<{tag}{attribute}>");
        content(self);
        let _ = write!(self.0, "</{tag}>");
    }

    /// A list is the element once for each entry, and null is nothing.
    fn element(&mut self, name: &str, value: &Value) {
        match value {
            Value::Null => {}
            Value::Array(items) => items.iter().for_each(|item| self.element(name, item)),
            Value::Object(fields) => self.within(name, |xml| {
                fields.iter().for_each(|(name, field)| xml.element(name, field));
            }),
            Value::String(text) => self.within(name, |xml| xml.0 += &escaped(text)),
            other => self.within(name, |xml| xml.0 += &other.to_string()),
        }
    }

    fn component(&mut self, name: &str, uid: Option<&str>, mut data: Snapshot) {
        let alarms = data.remove("valarm");
        let (alarms, others): (Vec<&Value>, Vec<&Value>) =
            entries(alarms.as_ref()).iter().partition(|alarm| alarm.is_object());
        data.insert("valarm".to_owned(), json!(others));
        self.within(name, |xml| {
            xml.within("properties", |xml| {
                if let Some(uid) = uid {
                    xml.property("uid", &uid.into());
                }
                xml.properties(&data);
            });
            if !alarms.is_empty() {
                xml.within("components", |xml| {
                    alarms
                        .iter()
                        .filter_map(|alarm| alarm.as_object())
                        .for_each(|alarm| xml.component("valarm", None, alarm.clone()));
                });
            }
        });
    }

    fn properties(&mut self, data: &Snapshot) {
        for (name, value) in data {
            entries(Some(value))
                .iter()
                .filter(|entry| !entry.is_null())
                .for_each(|entry| self.property(name, entry));
        }
    }

    fn property(&mut self, name: &str, entry: &Value) {
        if let (Some(group), Value::Object(fields)) = (entry["group"].as_str(), entry) {
            let mut fields = fields.clone();
            fields.remove("group");
            let _ = write!(self.0, "<group{}>", name_attribute(group));
            self.property(name, &fields.into());
            return self.0 += "</group>";
        }
        self.within(name, |xml| {
            let Value::Object(fields) = entry else {
                return xml.element(value_type(name, entry), entry);
            };
            let mut fields = fields.clone();
            if let Some(Value::Object(parameters)) = fields.get("params").cloned() {
                fields.remove("params");
                xml.within("parameters", |xml| {
                    for (name, value) in &parameters {
                        xml.within(name, |xml| {
                            xml.element(if name == "pref" { "integer" } else { "text" }, value);
                        });
                    }
                });
            }
            // These must all be there, in their order.
            let parts = match name {
                "n" => NAME_PARTS[0],
                "adr" => ADDRESS_PARTS[0],
                _ => &[],
            };
            for part in parts {
                xml.element(part, &fields.remove(*part).unwrap_or_else(|| "".into()));
            }
            fields.remove("text").inspect(|text| xml.element(value_type(name, text), text));
            if name == "org" {
                fields.remove("units").inspect(|units| xml.element("text", units));
            }
            if name == "rrule" && !fields.contains_key("recur") && !fields.is_empty() {
                return xml.element("recur", &fields.into());
            }
            fields.iter().for_each(|(name, field)| xml.element(name, field));
        });
    }
}

fn name_attribute(name: &str) -> String {
    format!(r#" name="{}""#, escaped(name).replace('\n', "&#10;").replace('\t', "&#9;"))
}

fn value_type(property: &str, value: &Value) -> &'static str {
    match value {
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "float",
        Value::Number(_) => "integer",
        Value::String(text) if TIMES.contains(&property) && text.contains('T') => "date-time",
        _ if TIMES.contains(&property) => "date",
        _ if property == "rev" => "timestamp",
        _ if ["organizer", "attendee"].contains(&property) => "cal-address",
        _ if vcard::is_uri(property) => "uri",
        _ => "text",
    }
}
