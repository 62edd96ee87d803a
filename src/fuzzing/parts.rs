//! What must hold for any attachment or body. Each function puts its input into the mail that leads
//! to one parser, so that no fuzzing goes into finding that mail.

use std::net::{IpAddr, Ipv6Addr};

use base64::{Engine, engine::general_purpose::STANDARD};

use super::read;
use crate::report::{
    Event, Format, Options, Report,
    containers::{self, Opener, bare},
    content::Content,
    limits::{self, Budget},
    mime::Entity,
};

/// The server that hands each mail to the desk. It is too long for a fuzzer to spell by chance.
const RELAY: Ipv6Addr = Ipv6Addr::new(
    0x2001, 0xdb8, 0x7f3a, 0x9c1e, 0x5b2d, 0x8046, 0xe1c7, 0x35b9,
);

fn header(subject: &str) -> String {
    format!(
        "Received: from out.cert.example (out.cert.example [IPv6:{RELAY}])\n\
         \tby mx.desk.example; Tue, 03 Mar 2026 09:14:00 +0000\n\
         From: reports@cert.example\nTo: abuse@desk.example\n\
         Date: Tue, 03 Mar 2026 09:14:00 +0000\nSubject: {subject}\n"
    )
}

fn with_body(subject: &str, media_type: &str, body: &[u8]) -> Vec<u8> {
    let header = format!("{}Content-Type: {media_type}\n\n", header(subject));
    [header.as_bytes(), body].concat()
}

fn with_attachment(name: &str, media_type: &str, file: &[u8]) -> Vec<u8> {
    let mail = format!(
        "{}Content-Type: multipart/mixed; boundary=b\n\n--b\n\nSee the attachment.\n--b\n\
         Content-Type: {media_type}\nContent-Disposition: attachment; filename={name}\n\
         Content-Transfer-Encoding: base64\n\n{}\n--b--\n",
        header("Abuse report"),
        STANDARD.encode(file)
    );
    mail.into_bytes()
}

/// Any archive, Outlook file or signed mail stays within the limits, and the same file always gives the same members.
pub fn archive(file: &[u8]) {
    let open = || {
        let mail = [b"Content-Type: application/octet-stream\n\n", file].concat();
        let message = Entity::parse(mail.into(), &mut Budget::default());
        Opener::default().open_all(&message, &mut Budget::default());
        message
    };
    let message = open();
    assert_eq!(message.body, file);
    assert_archives_nest_at_most(&message, limits::ARCHIVE_DEPTH);
    if let Some(converted) = message
        .children()
        .first()
        .and_then(|member| member.enclosed.as_ref())
        && containers::is_converted(converted)
        && !file.starts_with(b"PK")
    {
        assert_eq!(message.children()[0].raw, open().children()[0].raw);
    }
}

pub fn office(bytes: &[u8]) {
    assert!(bare::office(&String::from_utf8_lossy(bytes)) <= 3 * limits::EXPANDED_BYTES);
}

/// No byte takes more than three in UTF-8.
pub fn rich_text(bytes: &[u8]) {
    assert!(bare::rich_text(bytes) <= 3 * bytes.len());
}

/// Any page renders, and has no more links than bytes.
pub fn html(page: &[u8]) {
    let mail = [b"Content-Type: text/html\n\n", page].concat();
    let content = Content::of(&Entity::parse(mail.into(), &mut Budget::default()));
    assert!(content.links.len() <= page.len());
}

fn assert_archives_nest_at_most(entity: &Entity, levels: usize) {
    let is_opened = entity.parts.is_empty() && !entity.children().is_empty();
    assert!(!is_opened || levels > 0);
    for child in entity.children().iter().chain(&entity.enclosed) {
        assert_archives_nest_at_most(child, levels - usize::from(is_opened));
    }
}

/// The first line is the subject, and the rest is the body.
pub fn prose(bytes: &[u8]) {
    let line_end = memchr::memchr(b'\n', bytes).unwrap_or(bytes.len());
    let (subject, body) = bytes.split_at(line_end);
    let subject = String::from_utf8_lossy(subject).replace('\r', " ");
    let report = check_allegations(&with_body(&subject, "text/plain", body));
    let _ = (report.reference(), report.deadline());
    let _ = report.suggested_correction(None, &Options::default());
}

/// An attached table. The `prose` target finds those in a text.
pub fn table(bytes: &[u8]) {
    check_allegations(&with_attachment("scan.csv", "text/csv", bytes));
}

/// A feed, attached as XML or JSON.
pub fn feed(bytes: &[u8]) {
    let is_json = matches!(bytes.trim_ascii_start().first(), Some(b'{' | b'['));
    check_allegations(&if is_json {
        with_attachment("feed.json", "application/json", bytes)
    } else {
        with_attachment("feed.xml", "application/xml", bytes)
    });
}

/// What is read by general rules has a category, blames no relay, and names no recipient.
fn check_allegations(mail: &[u8]) -> Report {
    let report = read(mail);
    assert!(report.events.len() <= mail.len());
    let is_guessed = |event: &&Event| report.format == Format::Other && event.original.is_none();
    for event in report.events.iter().filter(is_guessed) {
        assert_ne!(event.source_ip, Some(IpAddr::V6(RELAY)));
        if event.feedback_type == "abuse" {
            assert!(event.category.is_some());
            assert!(!event.inferred || event.recipients.is_empty());
        }
    }
    report
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::report::samples::seeded;

    const SAMPLES: [&str; 3] = [
        include_str!("../../tests/samples/shapes/outlook-msg-a.eml"),
        include_str!("../../tests/samples/shapes/winmail-a.eml"),
        include_str!("../../tests/samples/shapes/zipped-eml-a.eml"),
    ];

    proptest! {
        #![proptest_config(seeded(48))]

        #[test]
        fn a_damaged_archive_keeps_the_promises(sample in 0..SAMPLES.len(), at: usize, byte: u8) {
            let mut file = read(SAMPLES[sample].as_bytes()).attached_beside()[0].data.to_vec();
            let at = at % file.len();
            file[at] = byte;
            archive(&file);
            crate::fuzzing::report(&file);
        }
    }

    #[test]
    fn prose_tables_feeds_and_documents_keep_the_promises() {
        html(b"<a href=//a.example>b");
        office(b"<document><t>a</t></document>");
        rich_text(br"{\rtf1 a}");
        prose(b"Abuse: port scan\nYour host 192.0.2.7 scanned our network. Please stop it.");
        table(b"timestamp,ip,port\n2026-03-03 08:00:00,192.0.2.7,23\n");
        feed(br#"[{"ip": "192.0.2.7", "time": "2026-03-03T08:00:00Z", "type": "scan"}]"#);
    }
}
