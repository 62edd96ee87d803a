//! Files as they really come read the same as the clean one.

use base64::{Engine, engine::general_purpose::STANDARD};
use proptest::prelude::*;

use crate::report::{
    Format,
    content::Content,
    samples::{REPORT, SPAM, codes, edited, read, seeded, varied},
};

#[test]
fn each_variant_reads_as_the_clean_file() {
    let one = |from: &str, to: &str| edited(REPORT, &[(from, to)]).into_bytes();
    let fields = &REPORT[REPORT.find("Feedback-Type").unwrap()
        ..REPORT.find("\n--b\nContent-Type: message/rfc822").unwrap()];
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let flat = edited(
        REPORT,
        &[(
            "Content-Type: multipart/report; report-type=feedback-report; boundary=\"b\"\n",
            "",
        )],
    );
    let variants = [
        ("UTF-16LE", utf16(&format!("\u{feff}{}", REPORT.replace('\n', "\r\n")), u16::to_le_bytes)),
        ("UTF-16BE without a mark", utf16(REPORT, u16::to_be_bytes)),
        ("CR CR LF", REPORT.replace('\n', "\r\r\n").into()),
        ("mbox line", format!("\nFrom fbl@mail.example Tue Mar  3 09:14:00 2026\n{REPORT}").into()),
        (">From", one("Return-Path", ">From bounce@shop.example Tue Mar  3 08:51:00 2026\nReturn-Path")),
        ("wrong boundary", one("boundary=\"b\"", "boundary=\"other\"")),
        ("no container type", flat.clone().into()),
        ("no MIME at all", flat.lines().filter(|line| !line.starts_with("--b") && !line.starts_with("Content-")).map(|line| format!("{line}\n")).collect::<String>().into()),
        ("octet-stream report", one("message/feedback-report", "application/octet-stream")),
        ("misnamed original", one("message/rfc822", "text/rfc822")),
        ("no blank line before the fields", one("message/feedback-report\n\n", "message/feedback-report\n")),
        ("blank lines between fields", one("Source-IP", "\n\nSource-IP")),
        ("base64 report", one(&format!("\n\n{fields}"), &format!("\nContent-Transfer-Encoding: BASE64\n\n{}\n", STANDARD.encode(fields)))),
        ("base64 original", one(&format!("\n\n{SPAM}"), &format!("\nContent-Transfer-Encoding: base64\n\n{}\n", STANDARD.encode(SPAM)))),
        ("quoted-printable report", one("\n\nFeedback-Type: abuse", "\nContent-Transfer-Encoding: quoted-printable\n\nFeedback-Type: ab=\n=75se")),
        ("comments", edited(REPORT, &[("Type: abuse", "Type: (a) Abuse (b)"), ("IP: 192.0.2.17", "IP: [192.0.2.17] (out.shop.example)")]).into()),
        ("display name", one("Rcpt-To: <", "Rcpt-To: \"Wong, A\" <")),
        ("old date", one("Arrival-Date: Tue, 03 Mar 2026 08:51:00 +0000", "Arrival-Date: 3 Mar 26 03:51 EST")),
        ("folded", one("Source-IP: ", "Source-IP :\n\t")),
        ("in multipart/mixed", one("Content-Type: multipart/report", "Content-Type: multipart/mixed; boundary=o\n\n--o\nContent-Type: multipart/report")),
        ("in a forward", format!("From: a@isp.example\nContent-Type: multipart/mixed; boundary=o\n\n--o\n\nFYI\n--o\nContent-Type: message/rfc822\n\n{REPORT}--o--\n").into()),
        ("message/global", one("message/rfc822", "message/global")),
    ];
    for (name, file) in variants {
        let report = read(file);
        assert_eq!(
            (report.format, &report.facts),
            (Format::Arf, &read(REPORT).facts),
            "{name}"
        );
        assert_eq!(
            Content::of(report.description.as_ref().unwrap()).text,
            "A user marked this as spam.",
            "{name}"
        );
        assert_eq!(
            Content::of(report.original.as_ref().unwrap()).text,
            "Buy now at https://shop.example/sale",
            "{name}"
        );
    }
}

#[test]
fn raw_header_text_takes_the_charset_of_its_body() {
    let report =
        read(b"Subject: \xf0\xd2\xc9\xd7\xc5\xd4\nContent-Type: text/plain; charset=koi8-r\n\n");
    assert_eq!(report.facts.subject.as_deref(), Some("Привет"));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn line_ends_change_nothing(message in prop::sample::select(varied()), ends in prop::collection::vec(0..3_usize, 1..5)) {
        let lines: Vec<_> = message.lines().collect();
        // A bare CR right before an empty line's own end would be one CRLF, and no reader could tell.
        let is_ambiguous = |at: usize| lines.get(at + 1).is_some_and(|next| next.is_empty()) && ends.iter().any(|&end| end != 2);
        let end = |at: usize| ["\n", "\r\n", if is_ambiguous(at) { "\n" } else { "\r" }][ends[at % ends.len()]];
        let (clean, varied) = (read(&message), read(lines.iter().enumerate().map(|(at, line)| format!("{line}{}", end(at))).collect::<String>()));
        prop_assert_eq!((varied.format, &varied.facts), (clean.format, &clean.facts));
        prop_assert_eq!(codes(&varied).into_iter().filter(|code| *code != "bare-cr").collect::<Vec<_>>(), codes(&clean));
    }

    #[test]
    fn letter_case_changes_nothing(message in prop::sample::select(varied()), mask in any::<u64>()) {
        let flip = |text: &str| -> String {
            text.chars().zip(0..).map(|(c, at)| if mask >> (at % 64) & 1 == 1 { c.to_ascii_uppercase() } else { c.to_ascii_lowercase() }).collect()
        };
        let recase = |line: &str| match line.split_once(':').filter(|(name, _)| name.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'-')) {
            Some((name, _)) if ["Feedback-Type", "Arrival-Date", "Source-IP", "Reported-Domain", "Content-Transfer-Encoding"].contains(&name) => flip(line),
            Some(("Content-Type", _)) => line.split_once('"').map_or_else(|| flip(line), |(head, rest)| format!("{}\"{rest}", flip(head))),
            Some((name, value)) => format!("{}:{value}", flip(name)),
            None => line.to_owned(),
        };
        let (clean, varied) = (read(&message), read(message.lines().map(|line| recase(line) + "\n").collect::<String>()));
        prop_assert_eq!((varied.format, &varied.facts, codes(&varied)), (clean.format, &clean.facts, codes(&clean)));
    }
}
