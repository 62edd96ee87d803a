//! Messages made to hurt.

use proptest::prelude::*;

use crate::{
    fuzzing,
    report::{
        content::{Attachment, Content},
        samples::{damaged, read, seeded},
        warning::Code,
    },
};

#[test]
fn past_a_limit_a_message_is_read_in_part_and_says_why() {
    let nested = |level: usize| {
        format!("Content-Type: multipart/mixed; boundary=b{level}x\n\n--b{level}x\n")
    };
    for (message, reason) in [
        (
            "Content-Type: message/rfc822\n\n".repeat(200_000),
            "64 levels",
        ),
        ((0..5000).map(nested).collect(), "64 levels"),
        (
            format!(
                "Content-Type: multipart/mixed; boundary=b\n\n{}",
                "--b\n\nx\n".repeat(20_000)
            ),
            "10,000 parts",
        ),
        ("A: b\n".repeat(210_000), "200,000 header fields"),
        (format!("To: {}\n", "x".repeat(2 << 20)), "1 MiB"),
        (
            format!(
                "Content-Type: application/json\n\n{{\"Report\":[{}0]}}",
                "0,".repeat(150_000)
            ),
            "100,000 JSON values",
        ),
    ] {
        let report = read(format!("Subject: hostile\n{message}"));
        let warning = report
            .warnings
            .iter()
            .find(|warning| warning.code == Code::LimitExceeded)
            .expect(reason);
        assert!(warning.message.contains(reason), "{}", warning.message);
        assert_eq!(report.facts.subject.as_deref(), Some("hostile"));
    }
}

#[test]
fn attachments_are_listed_with_their_hash_and_a_harmless_name() {
    let message = "Content-Type: application/pdf\nContent-Disposition: attachment; filename*=utf-8''..%2F.a%1B%E2%80%AE%20b.pdf\nContent-Transfer-Encoding: base64\n\nYWJj";
    let [attachment] = Content::of(&read(message).message)
        .attachments
        .try_into()
        .unwrap();
    assert_eq!(attachment.safe_name(), "a___b.pdf");
    assert_eq!(
        attachment.sha256(),
        "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    );
    assert_eq!(
        Attachment {
            name: Some("..".into()),
            ..attachment
        }
        .safe_name(),
        "attachment"
    );
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn damaged_mail_never_panics_and_is_shown_safely(message in damaged()) {
        fuzzing::report(&message);
    }

    #[test]
    fn values_never_panic(value in "[ -~é\u{202e}]{0,40}") {
        fuzzing::values(value.as_bytes());
    }
}

/// With quadratic time this would take many minutes.
#[test]
fn a_complaint_is_found_below_a_flood_of_blank_lines() {
    let blank_lines = "\n".repeat(500_000);
    let report = read(format!(
        "To: abuse@desk.example\nSubject: Abuse\n\n{blank_lines}We see attacks from 192.0.2.7 in your network. Please stop them."
    ));
    assert_eq!(report.facts.source_ip, "192.0.2.7".parse().ok());
}
