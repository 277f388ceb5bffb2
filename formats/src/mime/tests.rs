use std::fmt::Write;

use base64::{Engine, prelude::BASE64_STANDARD};
use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};

use super::{
    Decoder, Headers, Layout, Parameters, Part, Split,
    safe_html::{Options, render},
    text::Text,
};

fn safe(html: &str) -> String {
    render(&[Text { is_html: true, content: html.to_owned() }], Options::default()).html
}

#[test]
fn characters_that_are_split_or_unlabelled_read_whole() {
    let header = b"Subject: =?utf-8?Q?Gr=C3?=\r\n =?UTF-8?b?vMOfZQ?= caf\xe9\r\nTo: =?utf-8?q?Roe=2C_M=C3?= =?utf-8?q?=A4x?= <m@b.example>, none:;\r\n";
    let headers = Headers::parse(header);
    assert_eq!(headers.texts("subject").next().unwrap(), "Grüße café");
    assert_eq!(headers.people("To"), [(Some("Roe, Mäx".to_owned()), "m@b.example".to_owned())]);
    let (_, parameters) =
        Parameters::parse(b"attachment; filename*1*=%BC.pdf; filename*0*=utf-8'de'a%C3");
    assert_eq!(parameters.text("filename").unwrap(), "aü.pdf");
    assert_eq!(Decoder::new("base64").decode(b"YQ==\r\nYmM=ZA".to_vec(), true), b"abcd");
    assert_eq!(
        Decoder::new("quoted-printable").decode(b"a == b=3D= \r\nc".to_vec(), true),
        b"a == b=c"
    );
}

#[test]
fn a_raw_header_is_read_in_the_character_set_of_the_text() {
    for (label, subject, encoding) in [
        ("windows-1251", "Счёт за май", encoding_rs::WINDOWS_1251),
        ("koi8-r", "Счёт за май", encoding_rs::KOI8_R),
        ("shift_jis", "会議の件", encoding_rs::SHIFT_JIS),
        ("koi8-r", "Счёт за май", encoding_rs::UTF_8),
        ("utf-16", "Grüße", encoding_rs::WINDOWS_1252),
        ("utf-8", "Viel Spaß\u{a0}in Köln", encoding_rs::WINDOWS_1252),
        ("us-ascii", "Gruß… Größe", encoding_rs::WINDOWS_1252),
    ] {
        let mail = format!(
            "Subject: {subject}\nContent-Type: multipart/mixed; boundary=b\n\n--b\nContent-Type: text/plain; charset={label}\n\nx"
        );
        let mail = encoding.encode(&mail).0;
        let headers = Headers::parse(&mail).in_charset_of(Some(&Split::of(&mail).root));
        assert_eq!(headers.texts("Subject").next().unwrap(), subject, "{label}");
    }
    assert_eq!(super::charset::guess(&"Grüß".as_bytes()[..5]), "Grü\u{fffd}");
}

#[test]
fn a_name_with_a_comma_and_no_quotes_is_one_person() {
    let headers = Headers::parse(b"From: Roe, Max <m@b.example>, j@a.example, Sam <s@c.example>\n");
    let names: Vec<_> = headers.people("From").into_iter().map(|(name, _)| name).collect();
    assert_eq!(names, [Some("Roe, Max".to_owned()), None, Some("Sam".to_owned())]);
}

#[test]
fn the_look_of_the_whole_page_is_kept() {
    let html = safe(
        "<html dir=rtl><!--[if mso]><body class=m><![endif]--><body text=#fff bgcolor=#000 style='margin:0'>x",
    );
    assert_eq!(
        html,
        r#"<div dir="rtl"><div style="background-color: #000; color: #fff; margin: 0">x</div></div>"#
    );
}

#[test]
fn old_and_odd_forms_of_addresses_are_read() {
    let headers = Headers::parse(b"To: \"a b\"@x.example, Mary <@relay.example:mary@x.example>, jdoe@test  . example, nobody:; (none)\r\n");
    let addresses: Vec<String> =
        headers.people("To").into_iter().map(|(_, address)| address).collect();
    assert_eq!(addresses, ["\"a b\"@x.example", "mary@x.example", "jdoe@test.example"]);
    assert_eq!(Decoder::new("base64").decode(b"YQ==\n\n-- \nA list's footer".to_vec(), true), b"a");
}

#[test]
fn markup_that_would_take_long_is_shown_as_text() {
    let unclosed = (0..390).fold(String::new(), |all, n| all + &format!("<b id={n}>"));
    for costly in [
        "<div>".repeat(50_000),
        format!("<svg>{}", "<td>".repeat(10_000)),
        "<div><textarea></div></textarea>".repeat(4000),
        "<li><dd>".repeat(20_000),
        "<div><table><td></div>".repeat(10_000),
        "<b><div></b>".repeat(10_000),
        "<span><div></span>".repeat(10_000),
        format!("<p>{unclosed}{}", "<p>x".repeat(20_000)),
    ] {
        let html = safe(&format!("words{costly}"));
        assert!(
            html.starts_with("<div style=\"white-space: pre-wrap\">words"),
            "{}",
            &costly[..20]
        );
    }
    for nested in [":not(", "@media a{", "a{b:("] {
        assert!(
            safe(&format!("<style>{}</style><p style='color:{0}'>words", nested.repeat(50_000)))
                .contains("words")
        );
    }
    let many: Vec<String> = (0..5000).map(|n| format!("a{n}:b;")).collect();
    for (rule, count) in [
        (many.concat(), 50),
        (format!("font-family:{}", "a".repeat(9000)), 2000),
        ("}p:nth-last-of-type(2n){".repeat(20), 5000),
    ] {
        let html = safe(&format!(
            "<style>p{{color:red;{rule}}}</style>{}",
            "<p style='margin:0'>x".repeat(count)
        ));
        assert!(
            html.starts_with("<p style=\"margin: 0\">x") && !html.contains("red"),
            "{}",
            &rule[..20]
        );
    }
    assert!(safe(&"<p><font face=Arial>x</p>".repeat(500)).starts_with("<p>"));
    let sloppy = format!("<table>{}</table>", "<tr><td><font size=2><p>a<li>b<td>c".repeat(2000));
    assert!(safe(&sloppy).starts_with("<table>"));
}

const MARKUP: [&str; 24] = [
    "<p style=\"",
    "<style>p{",
    "}</style><p>",
    "\">",
    "background:",
    "color:",
    ";",
    "url(",
    "u\\72l(",
    "URL('",
    "/**/",
    "//x.example/a",
    "image-set(",
    "rgb(",
    ")",
    "'",
    "&quot;",
    "<img src=",
    "<td background=",
    "<table>",
    "<svg>",
    "<script>",
    ">",
    " ",
];
const MAIL: [&str; 16] = [
    "Content-Type: multipart/mixed; boundary=a\n",
    "Content-Type: multipart/alternative; boundary=\"b\"\r\n",
    "Content-Type: text/html\n",
    "Content-Type: text/plain; format=flowed; delsp=yes\n",
    "Content-Transfer-Encoding: x-uuencode\n",
    "\n",
    "\r\n",
    "--a\n",
    "--a--\n",
    "--b\r\n",
    "begin 644 a\n",
    "From: =?utf-8?b?",
    "?=",
    "Date: 1 Jan 99999 25:61 +9999\n",
    "> é ",
    "\"",
];

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 3000, ..ProptestConfig::default() })]

    #[test]
    fn content_decodes_alike_however_it_is_cut(bytes in vec(any::<u8>(), 0..400), step in 1..200usize, width in 1..20usize) {
        let base64: Vec<u8> = BASE64_STANDARD.encode(&bytes).as_bytes().chunks(width * 4).flat_map(|line| [line, b"\r\n"].concat()).collect();
        for (name, encoded) in [("base64", base64.clone()), ("quoted-printable", quoted_printable::encode_binary(&bytes))] {
            let mut decoder = Decoder::new(name);
            let mut decoded: Vec<u8> = encoded.chunks(step).flat_map(|piece| decoder.decode(piece.to_vec(), false)).collect();
            decoded.extend(decoder.decode(Vec::new(), true));
            prop_assert_eq!(&decoded, &bytes);
        }
        let part = Part { size: base64.len(), ..Part::default() };
        prop_assert_eq!(part.exact_size(&base64[..base64.len().min(256)], &base64[base64.len().saturating_sub(16)..]), bytes.len());
    }

    #[test]
    fn no_markup_leaves_a_script_or_a_way_to_load_from_elsewhere(pieces in vec(select(&MARKUP[..]), 0..14)) {
        let html = safe(&pieces.concat());
        for tag in html.split('<').skip(1).filter_map(|rest| rest.split('>').next()).map(str::to_lowercase) {
            prop_assert!(["script", "svg", "url(", "\\", "image-set(", "src=", "background="].iter().all(|bad| !tag.contains(bad)), "{html}");
        }
    }

    #[test]
    fn any_bytes_are_a_mail_whose_parts_lie_within_it(pieces in vec(select(&MAIL[..]), 0..20)) {
        let mail = pieces.concat().into_bytes();
        let (split, headers, mut shown) = (Split::of(&mail), Headers::parse(&mail), String::new());
        write!(shown, "{:?}{:?}", headers.people("From"), headers.date()).unwrap();
        for part in Layout::of(Some(&split.root), mail.len()).plain {
            let text = Text::of(&part, mail[split.places[&part.section].clone()].to_vec());
            prop_assert!(text.excerpt().chars().count() <= 200);
        }
    }
}

#[test]
fn an_attached_mail_whose_own_attached_mail_is_empty_is_one_part() {
    let mail = b"Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\nContent-Type: message/rfc822\r\n\r\n\
        Content-Type: message/rfc822\r\n\r\n\r\n--b--\r\n";
    let root = super::split::Split::of(mail).root;
    assert!(root.mime_type == "multipart/mixed" && root.parts.len() == 1, "{}", root.mime_type);
}
