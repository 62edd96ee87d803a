//! An event's details, and the reporter's reference and deadline.

use crate::report::{Report, samples};

/// It was sent on a Friday.
fn letter(subject: &str, body: &str) -> Report {
    samples::read(format!(
        "From: cert@cert.example\nTo: abuse@desk.example\nDate: Fri, 27 Feb 2026 12:00:00 +0000\nSubject: {subject}\n\n{body}\n"
    ))
}

#[test]
fn a_letter_gives_its_details_and_none_of_the_writers() {
    let report = letter(
        "Vulnerable server",
        "Your server db.shop.example (192.0.2.7) has CVE-2026-1234. Please fix it.\n\n\
         Service: memcached\nPort: 11211\nHostname: sensor.cert.example\nTitle: Senior Analyst",
    );
    let details = report.events[0].details();
    let pairs = Vec::from_iter(
        details
            .iter()
            .map(|detail| (detail.key(), detail.value.as_str())),
    );
    let expected = [
        ("service", "memcached"),
        ("port", "11211"),
        ("host_name", "db.shop.example"),
        ("cve", "CVE-2026-1234"),
    ];
    assert_eq!(pairs, expected);
}

#[test]
fn the_reference_is_the_reporters_own() {
    for (subject, body, expected) in [
        ("[NL-7731] Phishing", "", Some("NL-7731")),
        (
            "Abuse Message [AbuseID:9A11F0:2C]: scan",
            "",
            Some("9A11F0:2C"),
        ),
        ("[corvane #310877] Complaint", "", Some("310877")),
        ("Infringement, our file 26/114", "", Some("26/114")),
        ("Phishing", "Report number: 55-1093", Some("55-1093")),
        ("[AS 64500] Scan from [192.0.2.7] (2026-02-26)", "", None),
        ("Re: Abuse notice [case 7Q2M3X4]", "", None),
    ] {
        assert_eq!(
            letter(subject, body).reference().as_deref(),
            expected,
            "{subject}"
        );
    }
}

#[test]
fn a_deadline_is_a_term_or_a_later_time() {
    for (words, expected) in [
        ("Remove it within 48 hours.", Some("2026-03-01T12:00:00Z")),
        (
            "Answer within two (2) business days.",
            Some("2026-03-03T12:00:00Z"),
        ),
        (
            "Bitte sperren Sie die Seite bis zum 05.03.2026.",
            Some("2026-03-05T23:59:59Z"),
        ),
        (
            "Deadline: 2026-03-02 09:00 CET",
            Some("2026-03-02T08:00:00Z"),
        ),
        ("It made 900 attempts within 2 hours.", None),
        ("It went on until 2026-02-26.", None),
    ] {
        let deadline = letter("Phishing", words).deadline();
        assert_eq!(
            deadline.map(|at| at.to_string()).as_deref(),
            expected,
            "{words}"
        );
    }
}
