//! What must hold for any attachment or body. Each function puts its input into the mail that leads
//! to one parser, so that no fuzzing goes into finding that mail.

use std::net::{IpAddr, Ipv6Addr};

use base64::{Engine, engine::general_purpose::STANDARD};

use super::{compose, read, report};
use crate::report::{Format, Report, containers, content::Content, limits, mime::Entity};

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

/// Any archive stays within the limits, and is still offered byte for byte.
pub fn archive(file: &[u8]) {
    let mail = with_attachment("data", "application/octet-stream", file);
    report(&mail);
    let message = read(&mail).message;
    assert_eq!(message.raw, mail);
    assert_archives_nest_at_most(&message, limits::ARCHIVE_DEPTH);
    let attachments = Content::of(&message).attachments;
    assert!(file.is_empty() || attachments[0].data == file);
}

fn assert_archives_nest_at_most(entity: &Entity, levels: usize) {
    let is_opened = entity.parts.is_empty() && !entity.children().is_empty();
    assert!(!is_opened || levels > 0);
    for child in entity.children().iter().chain(&entity.enclosed) {
        assert_archives_nest_at_most(child, levels - usize::from(is_opened));
    }
}

/// A .msg or winmail.dat is an archive when attached. As a file it always converts to the same
/// sound mail, about which a valid report can be written.
pub fn outlook(file: &[u8]) {
    const WHOLE_AND_UNREDACTED: u8 = 0;
    archive(file);
    let message = read(file).message;
    if containers::is_converted(&message) && !file.ends_with(&message.raw) {
        assert_eq!(message.raw, read(file).message.raw);
        assert_eq!(message.flaw, None);
        compose(&[&[WHOLE_AND_UNREDACTED], file].concat());
    }
}

/// The first line is the subject, and the rest is the body, as text and as HTML.
pub fn notice(bytes: &[u8]) {
    let line_end = memchr::memchr(b'\n', bytes).unwrap_or(bytes.len());
    let (subject, body) = bytes.split_at(line_end);
    let subject = String::from_utf8_lossy(subject).replace('\r', " ");
    for media_type in ["text/plain", "text/html"] {
        check_allegations(&with_body(&subject, media_type, body));
    }
}

/// A table, attached and inline.
pub fn table(bytes: &[u8]) {
    check_allegations(&with_attachment("scan.csv", "text/csv", bytes));
    check_allegations(&with_body("Abuse report", "text/plain", bytes));
}

/// A feed, attached as XML or JSON, and inline.
pub fn feed(bytes: &[u8]) {
    let is_json = matches!(bytes.trim_ascii_start().first(), Some(b'{' | b'['));
    check_allegations(&if is_json {
        with_attachment("feed.json", "application/json", bytes)
    } else {
        with_attachment("feed.xml", "application/xml", bytes)
    });
    check_allegations(&with_body("Abuse report", "text/plain", bytes));
}

/// What is read by general rules has a category, blames no relay, and names no recipient.
fn check_allegations(mail: &[u8]) {
    report(mail);
    let Report { format, events, .. } = read(mail);
    assert!(events.len() <= mail.len());
    if format != Format::Other {
        return;
    }
    for event in events.iter().filter(|event| event.original.is_none()) {
        assert_ne!(event.source_ip, Some(IpAddr::V6(RELAY)));
        if event.feedback_type == "abuse" {
            assert!(event.category.is_some());
            assert!(!event.inferred || event.recipients.is_empty());
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::report::samples::seeded;

    const SAMPLES: [&str; 3] = [
        include_str!("../../tests/samples/outlook-msg-a.eml"),
        include_str!("../../tests/samples/winmail-a.eml"),
        include_str!("../../tests/samples/zipped-eml-a.eml"),
    ];

    proptest! {
        #![proptest_config(seeded(48))]

        #[test]
        fn a_damaged_archive_keeps_the_promises(sample in 0..SAMPLES.len(), at: usize, byte: u8) {
            let mut file = read(SAMPLES[sample].as_bytes()).attached_beside()[0].data.to_vec();
            let at = at % file.len();
            file[at] = byte;
            outlook(&file);
        }
    }

    #[test]
    fn a_notice_a_table_and_a_feed_keep_the_promises() {
        notice(b"Abuse: port scan\nYour host 192.0.2.7 scanned our network. Please stop it.");
        table(b"timestamp,ip,port\n2026-03-03 08:00:00,192.0.2.7,23\n");
        feed(br#"[{"ip": "192.0.2.7", "time": "2026-03-03T08:00:00Z", "type": "scan"}]"#);
    }
}
