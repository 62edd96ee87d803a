//! Originals that were pasted or forwarded inline, and damaged on the way.

use crate::report::samples::{SPAM, edited, read};

/// Each event's source, sender domain, subject and recipients.
fn outlines(subject: &str, body: &str) -> Vec<String> {
    let report = read(format!(
        "From: pat@mail.example\nSubject: {subject}\n\n{body}"
    ));
    let mut outlines = Vec::new();
    for event in &report.events {
        let source = event.source_ip.map_or("-".into(), |ip| ip.to_string());
        let domain = event.domain().unwrap_or("-");
        let subject = event.original_subject.as_deref().unwrap_or("-");
        outlines.push(format!(
            "{source} {domain} {subject} {}",
            event.recipients.join(",")
        ));
    }
    outlines
}

const WHOLE: &str = "192.0.2.17 shop.example Last chance alice.wong@mail.example";
const LABELS_ONLY: &str = "- shop.example Last chance pat@mail.example";

#[test]
fn a_damaged_header_is_mended() {
    let (header, body) = SPAM.split_once("\n\n").unwrap();
    let signature = format!(
        "ARC-Seal: i=1;\nh=to:subject;\n{}Received:",
        "QUJDREVG\n".repeat(12)
    );
    let summary = "From: Shop <news@shop.example>\nSubject: Last chance\nSPF: PASS";
    for damaged in [
        edited(SPAM, &[("Received:", &signature)]),
        format!(
            "The header: {}\n\n{body}",
            header.replace(['\n', '\t'], " ")
        ),
        SPAM.replace('\n', "\n\n"),
        SPAM.replace("\n\t", "\n").replace('\n', "\n\n"),
        SPAM.replace("\n\t", "\n\u{a0}"),
        edited(SPAM, &[("\nFrom:", "\n\nFrom:")]),
        format!("{summary}\n\n{SPAM}"),
        format!("{summary}\n\nDownload original\n\n{SPAM}"),
        format!("{SPAM}\nOnce more:\n\n{SPAM}"),
    ] {
        assert_eq!(outlines("Spam", &damaged), [WHOLE], "{damaged}");
    }
}

#[test]
fn a_forward_is_read_in_any_language() {
    for (prefix, [from, date, to, subject]) in [
        ("VS", ["Fra:", "Sendt:", "Til:", "Emne:"]),
        ("PD", ["Od:", "Wysłano:", "Do:", "Temat:"]),
        ("İLT", ["Kimden:", "Gönderildi:", "Kime:", "Konu:"]),
        ("TR ", ["De :", "Envoyé :", "À :", "Objet :"]),
        ("Fwd", ["Mittente:", "Data:", "A:", "Oggetto:"]),
        ("FW", ["От:", "Отправлено:", "Кому:", "Тема:"]),
        ("转发", ["发件人：", "发送时间：", "收件人：", "主题："]),
    ] {
        let lines = [
            format!("{from} Shop <news@shop.example>"),
            format!("{to} <pat@mail.example>"),
            format!("{date} 3.3.2026 10:00"),
            format!("{subject} Last chance"),
        ];
        // Some programs write the lines with nothing between them.
        for separator in ["\n", ""] {
            let body = format!("----- x -----\n{}\n\nBuy", lines.join(separator));
            assert_eq!(
                outlines(&format!("{prefix}: x"), &body),
                [LABELS_ONLY],
                "{body}"
            );
        }
    }
}

#[test]
fn unknown_labels_are_known_by_their_shape_and_the_subject() {
    let body = "Oddi wrth: Shop <news@shop.example>\nAnfonwyd: 3 Mawrth 2026 10:00\n\
        At: pat@mail.example\nPwnc: Last chance\n\nBuy";
    assert_eq!(outlines("Yml: Last chance", body), [LABELS_ONLY]);
    assert!(outlines("Yml: Lunch", body).is_empty());
}

#[test]
fn each_pasted_original_is_an_event() {
    let other = SPAM
        .replace("192.0.2.17", "198.51.100.5")
        .replace("shop.", "club.");
    let second = "198.51.100.5 club.example Last chance alice.wong@mail.example";
    let body = format!("First:\n\n{SPAM}\nSecond:\n\n{other}");
    assert_eq!(outlines("Spam", &body), [WHOLE, second]);
}

#[test]
fn a_quoted_from_line_does_not_hide_the_header() {
    let from_line = "\"From bounce@shop.example Tue Mar  3 08:51:00 2026\"";
    let report = read(format!(
        "Content-Type: message/rfc822\n\n{from_line}\n{SPAM}"
    ));
    assert_eq!(
        report.facts.original_subject.as_deref(),
        Some("Last chance")
    );
}
