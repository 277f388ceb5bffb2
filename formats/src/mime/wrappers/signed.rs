//! The content of a CMS message (RFC 5652), in DER or BER. No signature is checked.
//!
//! The libraries insist on DER, or parse the certificates too and fail with them. The content comes before those.

/// The identifiers 1.2.840.113549.1.7.2 and .3, and 1.2.840.113549.1.9.16.1.23.
const SIGNED: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x07\x02";
const ENVELOPED: [&[u8]; 2] =
    [b"\x2a\x86\x48\x86\xf7\x0d\x01\x07\x03", b"\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01\x17"];
const DATA: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x07\x01";

const END: u8 = 0x00;
const OCTETS: u8 = 0x04;
const IDENTIFIER: u8 = 0x06;
const IS_CONSTRUCTED: u8 = 0x20;
const FIRST_FIELD: u8 = 0xa0;

pub(super) enum Content {
    Signed(Vec<u8>),
    Encrypted,
}

pub(super) fn read(mut bytes: &[u8]) -> Option<Content> {
    let mut next = || element(&mut bytes);
    next()?;
    match next()? {
        (IDENTIFIER, SIGNED) => {}
        (IDENTIFIER, kind) if ENVELOPED.contains(&kind) => return Some(Content::Encrypted),
        _ => return None,
    }
    while next()? != (IDENTIFIER, DATA) {}
    (next()?.0 == FIRST_FIELD).then_some(())?;
    let mut content = Vec::new();
    // BER cuts it into pieces.
    loop {
        match next()? {
            (OCTETS, piece) => content.extend_from_slice(piece),
            (tag, _) if [OCTETS | IS_CONSTRUCTED, END].contains(&tag) => {}
            _ => return Some(Content::Signed(content)),
        }
    }
}

/// The next tag with its value. One that is made of others is entered, and has none.
fn element<'a>(bytes: &mut &'a [u8]) -> Option<(u8, &'a [u8])> {
    let (tag, first) = (*bytes.split_off_first()?, usize::from(*bytes.split_off_first()?));
    let length = match first.checked_sub(0x80) {
        None => first,
        Some(count) => bytes.split_off(..count)?.iter().try_fold(0_usize, |length, byte| {
            Some(length.checked_mul(256)? | usize::from(*byte))
        })?,
    };
    Some((tag, if tag & IS_CONSTRUCTED == 0 { bytes.split_off(..length)? } else { &[] }))
}
