//! The formats other than ARF.

use base64::{Engine, engine::general_purpose::STANDARD};

use crate::report::samples::{REPORT, SPAM, read};

/// Format, type, source IP and the original's subject, with `-` for what is unknown.
#[track_caller]
fn assert_reads(message: &str, expected: &str) {
    let report = read(message);
    let facts = report.facts;
    let values = [
        facts.feedback_type,
        facts.source_ip.map(|ip| ip.to_string()),
        facts.original_subject,
    ];
    assert_eq!(
        format!(
            "{} {}",
            report.format.name(),
            values.map(|value| value.unwrap_or("-".into())).join(" ")
        ),
        expected
    );
}

pub fn mixed(header: &str, parts: &[(&str, &str)]) -> String {
    let m = header.len();
    let parts: String = parts
        .iter()
        .map(|(kind, body)| format!("--{m}\nContent-Type: {kind}\n\n{body}\n"))
        .collect();
    format!(
        "From: someone@mail.example\n{header}\nContent-Type: multipart/mixed; boundary={m}\n\n{parts}--{m}--\n"
    )
}

pub fn yaml(source: &str) -> String {
    format!(
        "---\nReported-From: a@mail.example\nCategory: abuse\nReport-Type: login-attack\nUser-Agent: x\nReport-ID: 1@mail.example\n\
         Date: '2026-03-03T08:51:00Z'\nSource: \"{source}\"\nSource-Type: ipv4\nAttachment: text/plain\nSchema-URL: https://a.example/s\nOccurances: 4\n"
    )
}

#[test]
fn xarf_yaml_is_read_announced_or_not_and_in_bulk() {
    let single = |source| {
        mixed(
            "Subject: abuse report",
            &[
                ("text/plain", "Hello"),
                ("text/plain; name=report.txt", &yaml(source)),
                ("text/plain", "sshd: bad password"),
            ],
        )
    };
    assert_reads(&single("192.0.2.5"), "xarf abuse 192.0.2.5 -");
    assert_eq!(
        read(single("192.0.2.5")).original.unwrap().text(),
        "sshd: bad password"
    );
    let bulk = read(mixed(
        "X-XARF: BULK",
        &[
            ("message/rfc822", &single("192.0.2.5")),
            ("message/rfc822", &single("192.0.2.6")),
        ],
    ));
    assert_eq!((bulk.incidents(), bulk.events.len()), (8, 2));
    assert_eq!(bulk.events[1].source_ip, "192.0.2.6".parse().ok());
}

#[test]
fn xarf_json_shows_its_sample_as_the_original() {
    let (plain, encoded) = (serde_json::json!(SPAM), STANDARD.encode(SPAM));
    let old = |sample: String| {
        format!(
            r#"{{"Version":"3","ReporterInfo":{{}},"Report":{{"ReportType":"Spam","SourceIp":"192.0.2.9","Samples":[{sample}]}}}}"#
        )
    };
    for json in [
        old(format!(
            r#"{{"ContentType":"message/rfc822","Payload":{plain}}}"#
        )),
        old(format!(
            r#"{{"ContentType":"message/rfc822","Base64Encoded":true,"Payload":"{encoded}"}}"#
        )),
        format!(
            r#"{{"xarf_version":"4.0.0","source_identifier":"192.0.2.9","evidence":[{{"content_type":"message/rfc822","payload":"{encoded}"}}]}}"#
        ),
    ] {
        assert_reads(
            &mixed(
                "Subject: x",
                &[("text/plain", "Hello"), ("application/json", &json)],
            ),
            "xarf abuse 192.0.2.9 Last chance",
        );
    }
}

#[test]
fn a_yaml_value_may_have_quotes_and_a_comment() {
    for value in [
        "2001:db8::5 # seen",
        "'2001:db8::5' # it's",
        "\"2001:db8::5\"  # \"x\"",
    ] {
        let document = yaml("x").replace("\"x\"", value);
        let report = read(mixed(
            "Subject: x",
            &[("text/plain", "Hello"), ("text/plain", &document)],
        ));
        assert_eq!(report.fields.get("Source"), Some("2001:db8::5"), "{value}");
    }
}

#[test]
fn jmrp_comes_in_three_shapes() {
    let stamped = format!("X-HmXmrOriginalRecipient: <bob@mail.example>\n{SPAM}");
    let attached = mixed(
        "Subject: complaint about message from 192.0.2.17",
        &[("message/rfc822", &stamped)],
    );
    let fields = "Feedback-Type: abuse\nUser-Agent: x/1\nVersion: 1";
    let as_arf = mixed(
        "Subject: x",
        &[
            ("text/plain", ""),
            ("message/feedback-report", fields),
            ("message/rfc822", &stamped),
        ],
    );
    for (message, format) in [(&attached, "jmrp"), (&stamped, "jmrp"), (&as_arf, "arf")] {
        assert_reads(message, &format!("{format} abuse 192.0.2.17 Last chance"));
        assert_eq!(read(message).facts.recipients, ["bob@mail.example"]);
    }
    assert_eq!(
        read(&stamped).facts.reporter,
        None,
        "the sender of the spam is not its reporter"
    );
}

#[test]
fn prose_formats_find_their_pasted_original() {
    let spamcop = format!(
        "From: 1@reports.example\nSubject: [SpamCop (192.0.2.8) id:1]Last chance\n\nEmail from 192.0.2.8\n\n[ Offending message ]\n{SPAM}"
    );
    assert_reads(&spamcop, "spamcop abuse 192.0.2.8 Last chance");
    let exim = format!(
        "From: a@mx.example\nAuto-Submitted: auto-replied\n\nIt failed your DMARC policy.\n\n  Sender IP Address: 192.0.2.7\n\n------ A copy follows.\n\n{SPAM}"
    );
    assert_reads(&exim, "forwarded auth-failure 192.0.2.7 Last chance");
    let quoted: String = SPAM.lines().map(|line| format!("> {line}\n")).collect();
    for pasted in [SPAM, &quoted, &SPAM.replace("\n\t", "\n")] {
        assert_reads(
            &format!("From: a@mail.example\nSubject: Help\n\nStop this:\n\n{pasted}"),
            "forwarded abuse 192.0.2.17 Last chance",
        );
    }
    assert_reads(
        &mixed(
            "Subject: Help",
            &[
                ("text/plain", "Stop"),
                ("application/octet-stream; name=a.EML", SPAM),
            ],
        ),
        "forwarded abuse 192.0.2.17 Last chance",
    );
}

#[test]
fn ses_and_apple_mail_are_complaints() {
    let json = r#"{"notificationType":"Complaint","complaint":{"complainedRecipients":[{"emailAddress":"a@mail.example"}],"complaintFeedbackType":"fraud"},"mail":{"headers":[{"name":"Subject","value":"Hi"}]}}"#;
    for body in [
        json.replace("Recip", "Rec!\n ip"),
        serde_json::json!({"Message": json}).to_string(),
    ] {
        let message = format!("From: sns@cloud.example\n\n{body}\n\n--\nTo unsubscribe, click.");
        assert_reads(&message, "other fraud - Hi");
        assert_eq!(read(message).facts.recipients, ["a@mail.example"]);
    }
    let apple = read(
        "From: a@mail.example\nAuto-Submitted: auto-replied\nX-Apple-Unsubscribe: true\n\nBye",
    )
    .facts;
    assert_eq!(
        (apple.feedback_type.as_deref(), apple.removal_recipients),
        (Some("opt-out"), vec!["a@mail.example".to_owned()])
    );
}

#[test]
fn forwards_are_followed_to_the_spam_in_any_dress() {
    let german = "From: a@mail.example\nSubject: [EXTERN] WG: x\n\n*Von:* Shop [mailto:news@shop.example]\nBetreff: Last chance\n\nHallo";
    assert_reads(german, "forwarded abuse - Last chance");
    assert_eq!(read(german).facts.sender_domains, ["shop.example"]);
    let complaint = mixed(
        "Received: from a (a [198.51.100.1]) by b\nSubject: Fwd: spam",
        &[("message/rfc822", SPAM)],
    );
    assert_reads(
        &mixed("Subject: Fwd: Fwd", &[("message/rfc822", &complaint)]),
        "forwarded abuse 192.0.2.17 Last chance",
    );
    assert_reads(
        &mixed(
            "Subject: NotJunk:1|192.0.2.17|x",
            &[("message/rfc822", SPAM)],
        ),
        "forwarded not-spam 192.0.2.17 Last chance",
    );
}

#[test]
fn what_only_returns_or_quotes_a_message_is_no_complaint() {
    for (header, body, kind) in [
        ("Return-Path: <>\nSubject: Unzustellbar", SPAM, "bounce"),
        (
            "In-Reply-To: <1@desk.example>\nSubject: AW: FW: Last chance",
            REPORT,
            "mail",
        ),
        (
            "In-Reply-To: <1@desk.example>\nAuto-Submitted: auto-generated",
            &yaml("192.0.2.5"),
            "auto-reply",
        ),
    ] {
        let report = read(format!(
            "From: a@isp.example\n{header}\n\nSome words.\n\n{body}"
        ));
        assert_eq!((report.kind, report.facts.feedback_type), (kind, None));
    }
}

#[test]
fn notices_are_not_complaints_even_around_a_report() {
    let bounce = mixed(
        "Subject: x",
        &[
            ("text/plain", "Sorry"),
            ("message/delivery-status", "Status: 5.1.1"),
            ("message/rfc822", REPORT),
        ],
    );
    let away = mixed(
        "Auto-Submitted: auto-replied",
        &[("text/plain", "Away"), ("message/rfc822", REPORT)],
    );
    let exim_bounce = format!("From: Mailer-Daemon@mx.example\n\nIt failed.\n\n{REPORT}");
    let chat = "From: a@mail.example\nSubject: Re: lunch\n\nYes.\n\n-----Original Message-----\nFrom: b@mail.example\nSubject: lunch\n\nLunch?";
    let digest = "From: a@mail.example\nSubject: Report Domain: desk.example\nContent-Type: application/zip\n\nPK";
    for (message, kind) in [
        (bounce.as_str(), "bounce"),
        (&exim_bounce, "bounce"),
        (&away, "auto-reply"),
        (chat, "mail"),
        (digest, "DMARC digest"),
    ] {
        let report = read(message);
        assert_eq!((report.kind, report.facts.feedback_type), (kind, None));
    }
}
