//! From BODYSTRUCTURE to parts.

use formats::mime::{MOST_DEPTH, MOST_PARTS, Parameters, Part};

use super::response::{CUT, Value};

pub(super) fn read(structure: &Value) -> Option<Part> {
    let mut room = MOST_PARTS;
    let is_cut = structure.list().last().is_some_and(|last| last.is(CUT));
    part(structure.list(), "", &mut room).map(|root| Part { is_cut: root.is_cut || is_cut, ..root })
}

fn part(fields: &[Value], section: &str, room: &mut usize) -> Option<Part> {
    *room = room.checked_sub(1)?;
    let lower = |value: &Value| value.text().to_ascii_lowercase();
    let (inner, rest) =
        fields.split_at(fields.iter().take_while(|field| matches!(field, Value::List(_))).count());
    let (mut found, extensions) = match rest {
        [kind, subtype, parameters, id, _description, encoding, size, extensions @ ..]
            if inner.is_empty() =>
        {
            let found = Part {
                section: if section.is_empty() { "1" } else { section }.to_owned(),
                mime_type: format!("{}/{}", lower(kind), lower(subtype)),
                type_parameters: pairs(parameters),
                content_id: id.bytes().and_then(Part::clean_id),
                // After MD5, disposition and language. Pictures, which alone need it, have no field before those.
                location: extensions
                    .get(3)
                    .filter(|_| lower(kind) != "text")
                    .and_then(Value::bytes)
                    .and_then(Part::clean_id),
                encoding: lower(encoding),
                size: size.number::<u32>().unwrap_or(0) as usize,
                ..Part::default()
            };
            (found, extensions)
        }
        [subtype, extensions @ ..] => {
            let shallow =
                inner.iter().enumerate().filter(|_| section.split('.').count() < MOST_DEPTH);
            let found = Part {
                section: section.to_owned(),
                mime_type: format!("multipart/{}", lower(subtype)),
                type_parameters: extensions.first().map(pairs).unwrap_or_default(),
                parts: shallow
                    .filter_map(|(index, one)| {
                        part(one.list(), &Part::section_below(section, index), room)
                    })
                    .collect(),
                ..Part::default()
            };
            (Part { is_cut: found.parts.len() < inner.len(), ..found }, extensions)
        }
        [] => return None,
    };
    // Its position depends on the type, and not every server gets that right. Its shape is unique.
    for field in extensions {
        if let [kind @ Value::Text(_), parameters] = field.list()
            && parameters.bytes().is_none()
        {
            (found.disposition, found.disposition_parameters) = (lower(kind), pairs(parameters));
        }
    }
    Some(found)
}

fn pairs(list: &Value) -> Parameters {
    let pairs = list.list().chunks_exact(2).take(200);
    Parameters(
        pairs.map(|pair| (pair[0].text(), pair[1].bytes().unwrap_or_default().to_vec())).collect(),
    )
}
