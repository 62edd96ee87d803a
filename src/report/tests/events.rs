//! Each allegation in a mail is an event with its own values.

use serde_json::{Value, json};

use super::formats::{mixed, yaml};
use crate::{
    index::owners::{Customer, Owners},
    present,
    report::{
        Category, Event, Report,
        samples::{REPORT, SPAM, codes, edited, read},
    },
};

/// Type, category, source, domain and reporter, with `-` for what is unknown.
fn outline(event: &Event) -> String {
    let source = event.source_ip.map(|ip| ip.to_string());
    let values = [
        Some(event.feedback_type.as_str()),
        event.category.map(Category::name),
        source.as_deref(),
        event.domain(),
        event.reporter.as_deref(),
    ];
    values.map(|value| value.unwrap_or("-")).join(" ")
}

fn outlines(report: &Report) -> Vec<String> {
    report.events.iter().map(outline).collect()
}

fn about_another_sender(message: &str) -> String {
    message
        .replace("192.0.2.17", "198.51.100.5")
        .replace("shop.example", "club.example")
        .replace("alice.wong", "bob")
        .replace("fbl@", "loop@")
}

fn opt_out() -> String {
    let fields = "Type: opt-out\nRemoval-Recipient: bob@mail.example";
    edited(&about_another_sender(REPORT), &[("Type: abuse", fields)])
}

fn forward(messages: &[&str]) -> String {
    let mut parts = vec![("text/plain", "Please look.")];
    parts.extend(messages.iter().map(|message| ("message/rfc822", *message)));
    // The boundary is the header's length, so forwards inside forwards need headers of their own.
    let depth = messages.concat().matches("Please look.").count();
    mixed(
        &format!("Subject: Fwd: reports{}", "!".repeat(depth)),
        &parts,
    )
}

fn json_mail(json: &str) -> String {
    mixed(
        "Subject: x",
        &[("text/plain", "Hello"), ("application/json", json)],
    )
}

const ABUSE: &str = "abuse spam 192.0.2.17 shop.example fbl@mail.example";
const OPT_OUT: &str = "opt-out - 198.51.100.5 club.example loop@mail.example";

#[test]
fn a_report_has_one_event_and_other_mail_none() {
    let report = read(REPORT);
    assert_eq!(outlines(&report), [ABUSE]);
    let event = &report.events[0];
    assert_eq!(event.recipients, ["alice.wong@mail.example"]);
    assert_eq!(
        event.original_message_id.as_deref(),
        Some("m1@shop.example")
    );
    assert_eq!(event.fields.get("User-Agent"), Some("Loop/1.0"));
    assert!(event.incidents == 1 && !event.inferred && !event.is_source_ip_derived());
    assert!(read(SPAM).events.is_empty());
    assert!(
        read(format!("From: Mailer-Daemon@mx.example\n\n{REPORT}"))
            .events
            .is_empty()
    );
}

#[test]
fn reports_that_are_forwarded_together_keep_their_own_values_at_any_depth() {
    let opt_out = opt_out();
    for message in [
        forward(&[REPORT, &opt_out]),
        forward(&[REPORT, &forward(&[&opt_out])]),
        forward(&[&forward(&[REPORT, &opt_out])]),
    ] {
        let report = read(message);
        assert_eq!(outlines(&report), [ABUSE, OPT_OUT]);
        assert_eq!(report.events[1].removal_recipients, ["bob@mail.example"]);
        assert_eq!(report.facts.recipients, ["alice.wong@mail.example"]);
        assert_eq!(report.incidents(), 2);
    }
}

#[test]
fn each_attached_original_is_an_event_of_the_person_who_sent_it() {
    let other = about_another_sender(SPAM);
    let second = "abuse spam 198.51.100.5 club.example someone@mail.example";
    let report = read(forward(&[SPAM, &other]));
    assert_eq!(
        outlines(&report),
        [
            "abuse spam 192.0.2.17 shop.example someone@mail.example",
            second
        ]
    );
    assert!(report.events[1].is_source_ip_derived());
    assert_eq!(outlines(&read(forward(&[&other, REPORT]))), [ABUSE, second]);

    let header = SPAM.split("\n\n").next().unwrap();
    let parts = [("message/rfc822", SPAM), ("text/rfc822-headers", header)];
    assert_eq!(read(mixed("Subject: Fwd: x", &parts)).events.len(), 1);
}

#[test]
fn each_report_part_gets_the_original_that_follows_it() {
    let other = about_another_sender(SPAM);
    let report = read(mixed(
        "Subject: x",
        &[
            ("message/feedback-report", "Feedback-Type: virus"),
            ("message/rfc822", SPAM),
            ("message/feedback-report", "Feedback-Type: fraud"),
            ("message/rfc822", &other),
            ("message/feedback-report", "Feedback-Type: grumble"),
        ],
    ));
    let expected = [
        "virus malware 192.0.2.17 shop.example someone@mail.example",
        "fraud fraud 198.51.100.5 club.example someone@mail.example",
        "grumble other - - someone@mail.example",
    ];
    assert_eq!(outlines(&report), expected);
}

#[test]
fn each_event_is_charged_to_its_own_customer() {
    let shop = Customer {
        name: "Shop".into(),
        networks: vec!["192.0.2.0/24".parse().unwrap()],
        ..Customer::default()
    };
    let owners = Owners::new(&Customer::default(), vec![shop], Some("X-Account".into()));
    let stamped = edited(
        &opt_out(),
        &[("Message-ID: <m1@", "X-Account: Club\nMessage-ID: <m1@")],
    );
    let shown = present::json::report(&read(forward(&[REPORT, &stamped])), "-".as_ref(), &owners);
    assert_eq!([&shown["customer"], &shown["category"]], ["Shop", "spam"]);
    assert_eq!(shown["events"][0]["customer"], "Shop");
    let expected = json!({
        "feedback_type": "opt-out",
        "category": null,
        "source_ip": "198.51.100.5",
        "source_port": null,
        "arrival_date": "2026-03-03T08:51:00Z",
        "domain": "club.example",
        "reported_uris": read(&stamped).facts.reported_uris,
        "recipients": ["bob@mail.example"],
        "incidents": 1,
        "ours": true,
        "customer": "Club",
        "inferred": false,
        "source_network": null,
        "details": [],
    });
    assert_eq!(shown["events"][1], expected);
}

fn numbered_source(number: usize) -> String {
    format!("2001:db8::{:x}:{:x}", (number >> 16) + 1, number & 0xffff)
}

#[test]
fn every_element_of_an_xarf_array_is_an_event() {
    let element = |number: usize| {
        json!({
            "xarf_version": "4.2.0", "report_id": number, "timestamp": "2026-03-03T08:51:00Z",
            "reporter": {"org": "A", "contact": "a@a.example", "domain": "a.example"},
            "sender": {"org": "A", "contact": "a@a.example", "domain": "a.example"},
            "source_identifier": numbered_source(number), "source_port": number + 1,
            "category": "connection", "type": (["port_scan", "login_attack"][number % 2]),
            "tags": ["a:1", "a:2", "a:3", "a:4", "a:5", "a:6", "a:7", "a:8"],
        })
    };
    let report = read(json_mail(
        &Value::from_iter((0..5000).map(element)).to_string(),
    ));
    assert_eq!(codes(&report), ["several-reports"]);
    assert_eq!((report.events.len(), report.incidents()), (5000, 5000));
    for (number, event) in report.events.iter().enumerate() {
        let category = ["scan", "login-attack"][number % 2];
        let source = numbered_source(number);
        assert_eq!(
            outline(event),
            format!("abuse {category} {source} - someone@mail.example")
        );
        assert_eq!(event.source_port, u16::try_from(number + 1).ok());
    }
}

#[test]
fn a_yaml_part_is_read_to_its_end() {
    let documents: String = (0..5000)
        .map(|number| yaml(&numbered_source(number)))
        .collect();
    assert!(documents.len() > 1 << 20);
    let report = read(mixed(
        "Subject: x",
        &[("text/plain", "Hello"), ("text/plain", &documents)],
    ));
    assert_eq!((report.events.len(), report.incidents()), (5000, 20_000));
    assert_eq!(
        report.events[4999].source_ip,
        numbered_source(4999).parse().ok()
    );
}

const BARE_XARF: &str = r#"{"Report":{"ReportType":"Spam"}}"#;

#[test]
fn events_past_the_limit_are_counted() {
    let report = read(json_mail(&format!(
        "[{}]",
        vec![BARE_XARF; 100_007].join(",")
    )));
    assert_eq!(report.events.len(), 100_000);
    let remark = "more than 100,000 events, which leaves out 7 events";
    assert!(
        report
            .warnings
            .iter()
            .any(|warning| warning.message.ends_with(remark))
    );
}

#[test]
fn a_damaged_array_gives_the_events_that_it_has_and_says_so() {
    for (ending, remark) in [(r#"{"Rep"#, "cannot be read"), ("7]", "is no report")] {
        let report = read(json_mail(&format!("[{BARE_XARF}, {BARE_XARF}, {ending}")));
        assert_eq!(report.events.len(), 2);
        assert!(
            report
                .warnings
                .iter()
                .any(|warning| warning.message.contains(remark))
        );
    }
}

#[test]
fn each_ses_complaint_is_one_event_whatever_its_recipients() {
    let notification = |kind: &str, recipients: &[&str]| {
        let recipients = recipients
            .iter()
            .map(|address| json!({"emailAddress": address}));
        let complaint = json!({"complainedRecipients": Value::from_iter(recipients)});
        json!({"notificationType": kind, "complaint": complaint, "mail": {}}).to_string()
    };
    let notifications = [
        notification("Bounce", &[]),
        notification("Complaint", &["a@mail.example", "b@mail.example"]),
        notification("Complaint", &["c@mail.example"]),
    ];
    let records = notifications
        .iter()
        .map(|text| json!({"Sns": {"Message": text}}));
    let batch = json!({"Records": Value::from_iter(records)}).to_string();
    for body in [notifications.join("\n"), batch] {
        let report = read(format!("From: sns@cloud.example\n\n{body}\n"));
        let recipients = report.events.iter().map(|event| event.recipients.join(" "));
        assert_eq!(
            Vec::from_iter(recipients),
            ["a@mail.example b@mail.example", "c@mail.example"]
        );
    }
}

#[test]
fn every_version_of_xarf_gives_its_category() {
    for (json, expected) in [
        (
            r#"{"Report":{"ReportClass":"Activity","ReportType":"DOS"}}"#,
            "ddos",
        ),
        (r#"{"Report":{"ReportType":"OpenService"}}"#, "vulnerable"),
        (
            r#"{"Report":{"ReportType":"ChildAbuse"}}"#,
            "illegal-content",
        ),
        (
            r#"{"xarf_version":"4","category":"content","type":"brand_infringement"}"#,
            "trademark",
        ),
        (
            r#"{"xarf_version":"4","category":"messaging","type":"phishing"}"#,
            "phishing",
        ),
        (
            r#"{"xarf_version":"4","category":"copyright","type":"brand_new"}"#,
            "copyright",
        ),
        (
            r#"{"xarf_version":"4","category":"content","type":"exposed_data"}"#,
            "other",
        ),
    ] {
        assert_eq!(
            read(json_mail(json)).facts.category,
            Some(expected.parse().unwrap()),
            "{json}"
        );
    }
    let parts = [("text/plain", "Hello"), ("text/plain", &yaml("192.0.2.5"))];
    assert_eq!(
        read(mixed("Subject: x", &parts)).facts.category,
        Some(Category::LoginAttack)
    );
}
