use base64::{Engine, prelude::BASE64_STANDARD};
use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

use super::*;
use crate::mime::{Layout, text::Text};

fn long(number: usize) -> [u8; 4] {
    u32::try_from(number).unwrap().to_le_bytes()
}

fn attribute(level: u8, id: u16, value: &[u8]) -> Vec<u8> {
    [&[level][..], &id.to_le_bytes(), &[6, 0], &long(value.len()), value, &[0, 0]].concat()
}

fn properties(all: &[(u16, u16, &[u8])]) -> Vec<u8> {
    let each = all.iter().flat_map(|(kind, id, value)| {
        let padding = vec![0; value.len().next_multiple_of(4) - value.len()];
        [&kind.to_le_bytes()[..], &id.to_le_bytes(), &long(1), &long(value.len()), value, &padding]
            .concat()
    });
    long(all.len()).into_iter().chain(each).collect()
}

pub(crate) fn tnef(rtf: &str, files: &[(String, Vec<u8>)]) -> Vec<u8> {
    let body = properties(&[(0x102, 0x1009, &compressed_rtf::compress_rtf(rtf).unwrap())]);
    let each = files.iter().flat_map(|(name, content)| {
        let name: Vec<u8> = name.encode_utf16().flat_map(u16::to_le_bytes).collect();
        [
            attribute(2, 0x9002, &[0; 14]),
            attribute(2, 0x800f, content),
            attribute(2, 0x9005, &properties(&[(0x1f, 0x3707, &name)])),
        ]
        .concat()
    });
    [b"\x78\x9f\x3e\x22\0\0".to_vec(), attribute(1, 0x9003, &body), each.collect()].concat()
}

/// In BER, with the content in pieces of `step` bytes.
pub(crate) fn signed(content: &[u8], step: usize) -> Vec<u8> {
    let identifier = |last| [6, 9, 0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 1, 7, last];
    let pieces = content.chunks(step).flat_map(|piece| {
        [&[4, 0x84][..], &u32::try_from(piece.len()).unwrap().to_be_bytes(), piece].concat()
    });
    let start = [
        &b"\x30\x80"[..],
        &identifier(2),
        b"\xa0\x80\x30\x80\x02\x01\x01\x31\0\x30\x80",
        &identifier(1),
        b"\xa0\x80\x24\x80",
    ];
    [start.concat(), pieces.collect(), b"\0\0\0\0\0\0\x31\0\0\0\0\0\0\0".to_vec()].concat()
}

pub(crate) fn opened(mime_type: &str, content: Vec<u8>) -> Layout {
    let mut root = Part::holding("1".to_owned(), mime_type, content);
    open_all(&mut root);
    Layout::of(Some(&root), 0)
}

fn text_of(layout: &Layout) -> String {
    layout
        .html
        .iter()
        .map(|part| Text::of(part, part.content.clone().unwrap().into()).content)
        .collect()
}

#[test]
fn rtf_gives_its_text_or_the_html_from_which_it_was_made() {
    let plain = r"{\rtf1\ansi\ansicpg1252{\fonttbl{\f0 Arial;}{\f1\fcharset204 Arial;}}{\*\generator x;}Gr\'fc\'dfe\par {\f1\'c4\'e0} \u8364?\{\u-10179?\u-8704?\}}";
    assert_eq!(rtf::text_of(plain.as_bytes()), (false, "Grüße\nДа €{😀}".to_owned()));
    let html = r"{\rtf1\fromhtml1 {\*\htmltag1 <b>}\htmlrtf {\b only rtf\htmlrtf0 caf\'e9\htmlrtf }\htmlrtf0 {\*\mhtmltag2 <img>}{\*\htmltag2 </b>}}";
    assert_eq!(rtf::text_of(html.as_bytes()), (true, "<b>café</b>".to_owned()));
}

#[test]
fn a_wrapper_that_is_cut_off_or_too_deep_stays_a_file_and_says_so() {
    let whole = tnef(
        r"{\rtf1 Hi}",
        &[("a.txt".to_owned(), vec![1; 9]), ("b.txt".to_owned(), vec![2; 900])],
    );
    let layout = opened("application/ms-tnef", whole[..whole.len() - 500].to_vec());
    let names: Vec<&str> = layout.files.iter().map(|file| &*file.name).collect();
    assert_eq!(
        (text_of(&layout).as_str(), names, layout.is_cut),
        ("Hi", vec!["a.txt", "winmail.dat"], true)
    );

    let mut mail = b"Content-Type: text/plain\r\n\r\nDeep".to_vec();
    for depth in 1..=MOST_NESTED + 1 {
        let wrapper = signed(&mail, 1000);
        let layout = opened("application/pkcs7-mime", wrapper.clone());
        assert_eq!(
            (text_of(&layout) == "Deep", layout.is_cut),
            (depth <= MOST_NESTED, depth > MOST_NESTED)
        );
        mail = format!(
            "Content-Type: application/pkcs7-mime\r\nContent-Transfer-Encoding: base64\r\n\r\n{}",
            BASE64_STANDARD.encode(wrapper)
        )
        .into();
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 200, ..ProptestConfig::default() })]

    #[test]
    fn what_is_wrapped_comes_out(words in "[a-z][a-z ]{0,60}", files in vec(("[a-zé語]{1,40}", vec(any::<u8>(), 0..99)), 0..4), step in 1..99_usize) {
        let layout = opened("application/ms-tnef", tnef(&format!("{{\\rtf1 {words}}}"), &files));
        let found: Vec<_> = layout.files.iter().map(|file| (file.name.clone(), file.part.content.clone().unwrap().to_vec())).collect();
        prop_assert_eq!((text_of(&layout), found), (words.clone(), files));
        let mail = format!("Content-Type: text/plain\r\n\r\n{words}");
        prop_assert_eq!(text_of(&opened("application/pkcs7-mime", signed(mail.as_bytes(), step))), words);
    }
}
