//! .msg and winmail.dat files.

use super::{
    assert_unread, member_names,
    packing::{compound_file, looping_msg, tnef, tnef_attribute, utf16},
    read_attached, source_of,
};
use crate::report::{
    content::Content,
    samples::{SPAM, read},
    warning::Code,
};

const MSG_SAMPLE: &str = include_str!("../../../../tests/samples/shapes/outlook-msg-a.eml");

/// A property stream with a header of `header_bytes`, and a number for each tag.
fn numbers(header_bytes: usize, tags: &[(u32, u64)]) -> Vec<u8> {
    let mut stream = vec![0; header_bytes];
    for (tag, number) in tags {
        stream.extend(tag.to_le_bytes());
        stream.extend([0; 4]);
        stream.extend(number.to_le_bytes());
    }
    stream
}

/// A string, binary or object property of TNEF.
fn counted_property(tag: u32, value: &[u8]) -> Vec<u8> {
    let mut property = [tag, 1, value.len() as u32].map(u32::to_le_bytes).concat();
    property.extend(value);
    property.resize(property.len().next_multiple_of(4), 0);
    property
}

#[test]
fn an_attached_outlook_message_is_the_original() {
    let winmail = include_str!("../../../../tests/samples/shapes/winmail-a.eml");
    let mislabelled = MSG_SAMPLE.replace("application/vnd.ms-outlook", "message/rfc822");
    for sample in [MSG_SAMPLE, winmail, &mislabelled] {
        let report = read(sample);
        assert_eq!(source_of(&report).as_deref(), Some("192.0.2.25"));
        let text = Content::of(&report.original.unwrap()).text;
        assert_eq!(text, "Buy a lamp.");
    }
}

#[test]
fn the_transport_header_is_kept_without_its_mime_fields() {
    let header = "Microsoft Mail Internet Headers Version 2.0\r\nReceived: from a\r\n\tby b\r\n\
                  Subject: As sent\r\nContent-Type: multipart/mixed; boundary=x\r\n\r\n--x\r\nA: b\r\n";
    let report = read(compound_file(&[
        ("__substg1.0_007D001F", &utf16(header)),
        ("__substg1.0_0037001F", &utf16("Edited")),
        ("__substg1.0_1000001F", &utf16("Plain")),
        ("__substg1.0_10130102", b"<p>Rich</p>"),
    ]));
    let message = &report.message;
    assert!(
        message
            .raw
            .starts_with(b"Received: from a\r\n\tby b\r\nSubject: As sent\r\nX-")
    );
    assert_eq!(message.media_type, "multipart/alternative");
    assert_eq!(Content::of(message).text, "Rich");
    assert!(report.warnings.has(Code::Converted));
}

#[test]
fn a_header_is_rebuilt_from_properties_in_their_code_page() {
    let code_page = (0x3FFD_0003, 1251);
    let submitted = (0x0039_0040, 133_855_524_000_000_000);
    let copy = (0x0C15_0003, 2);
    let report = read(compound_file(&[
        (
            "__properties_version1.0",
            &numbers(32, &[code_page, submitted]),
        ),
        (
            "__substg1.0_0037001E",
            b"\xd1\xef\xe0\xec\r\nBcc: x@a.example",
        ),
        ("__substg1.0_0C1A001E", b"Lamps"),
        ("__substg1.0_0C1F001E", b"/O=SHOP/CN=LAMPS"),
        ("__substg1.0_5D01001E", b"offers@shop.example"),
        (
            "__recip_version1.0_#00000000/__properties_version1.0",
            &numbers(8, &[copy]),
        ),
        (
            "__recip_version1.0_#00000000/__substg1.0_39FE001E",
            b"pat@mail.example",
        ),
    ]));
    let headers = &report.message.headers;
    assert_eq!(headers.get("From"), Some("\"Lamps\" <offers@shop.example>"));
    assert_eq!(headers.get("Cc"), Some("pat@mail.example"));
    assert!(headers.text("Subject").unwrap().starts_with("Спам"));
    assert!(!headers.has("Bcc"));
    assert_eq!(
        report.facts.report_date,
        "2025-03-04T09:00:00Z".parse().ok()
    );
}

#[test]
fn without_a_code_page_the_locale_gives_one() {
    let (greek_locale, internet_is_utf8) = ((0x3FF1_0003, 0x0408), (0x3FDE_0003, 65001));
    let report = read(compound_file(&[
        (
            "__properties_version1.0",
            &numbers(32, &[greek_locale, internet_is_utf8]),
        ),
        ("__substg1.0_0037001E", b"\xe1\xe2"),
    ]));
    assert_eq!(report.facts.subject.as_deref(), Some("αβ"));
}

#[test]
fn html_inside_rich_text_is_the_body() {
    let rich_text = include_bytes!("../../../../tests/samples/outlook.rtf");
    let length = (rich_text.len() as u32).to_le_bytes();
    let stored = [&length[..], &length, b"MELA", &[0; 4], rich_text].concat();
    let report = read(compound_file(&[
        ("__properties_version1.0", &numbers(32, &[])),
        ("__substg1.0_10090102", &stored),
    ]));
    let content = crate::report::content::Content::of(&report.message);
    assert!(
        content.text.contains("Grüße: the page is here"),
        "{}",
        content.text
    );
    assert_eq!(content.links[0].target, "https://login.shop.example/");
}

#[test]
fn a_msg_file_has_its_attachments_and_embedded_messages() {
    let embedded = "__attach_version1.0_#00000001/__substg1.0_3701000D/__substg1.0_007D001F";
    let report = read(compound_file(&[
        ("__substg1.0_0037001F", &utf16("FW: spam")),
        (
            "__attach_version1.0_#00000000/__substg1.0_3707001F",
            &utf16("é.png"),
        ),
        (
            "__attach_version1.0_#00000000/__substg1.0_37010102",
            b"\0\x01",
        ),
        (embedded, &utf16(SPAM)),
    ]));
    assert_eq!(member_names(&report), ["é.png", "message.eml"]);
    assert_eq!(report.message.leaves()[0].decoded(), &b"\0\x01"[..]);
    let message_id = read(SPAM).message.headers.message_id();
    assert_eq!(report.original.unwrap().headers.message_id(), message_id);
}

#[test]
fn winmail_has_embedded_messages_and_named_properties() {
    let mut properties = 2_u32.to_le_bytes().to_vec();
    // A named boolean: its tag, a GUID, a name of six bytes with padding, and its value.
    properties.extend(0x8001_000B_u32.to_le_bytes());
    properties.extend([7; 16]);
    properties.extend(b"\x01\0\0\0\x06\0\0\0a\0b\0\0\0\0\0\x01\0\0\0");
    properties.extend(counted_property(0x007D_001E, SPAM.as_bytes()));
    let inner = tnef(&tnef_attribute(0x0006_9003, &properties));

    let object = counted_property(0x3701_000D, &[&[0; 16], &inner[..]].concat());
    let attributes = [
        tnef_attribute(0x0006_9002, &[0; 14]),
        tnef_attribute(0x0006_9005, &[&1_u32.to_le_bytes(), &object[..]].concat()),
    ];
    let winmail = tnef(&attributes.concat());
    let message_id = read(SPAM).message.headers.message_id();
    let original = read_attached(&winmail).original.unwrap();
    assert_eq!(original.headers.message_id(), message_id);
    assert_unread(&read_attached(&winmail[..winmail.len() - 9]), "cut short");
}

#[test]
fn a_broken_msg_file_says_why() {
    assert_unread(&read(looping_msg(8192)), "This Outlook file is damaged");
    let level = "__attach_version1.0_#00000000/__substg1.0_3701000D/";
    let paths: Vec<_> = (0..5)
        .map(|depth| level.repeat(depth) + "__substg1.0_0037001E")
        .collect();
    let streams: Vec<_> = paths
        .iter()
        .map(|path| (path.as_str(), &b"a"[..]))
        .collect();
    assert_unread(&read_attached(&compound_file(&streams)), "3 levels");
}

#[test]
fn an_old_office_document_is_no_message() {
    let report = read_attached(&compound_file(&[("WordDocument", b"a")]));
    assert_eq!(member_names(&report), ["data.bin"]);
    assert!(!report.warnings.has(Code::UnreadArchive));
}
