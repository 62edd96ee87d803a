//! What a redacted forward hides of a complaint, and what it keeps for the customer.

use base64::{Engine, engine::general_purpose::STANDARD};

use super::support::{
    assert_has, assert_lacks, check_names, decoded, forward, readable, sent, try_build,
};
use crate::{
    compose::{Draft, checks::DeskFacts},
    report::samples::{REPORT, SPAM, edited, read},
};

/// A person's complaint with further header fields, and these messages attached.
fn complaint(fields: &str, originals: &[&str]) -> String {
    let mut message = format!(
        "{fields}From: Ingrid Solheim <private@home.example>\nTo: abuse@desk.example\nSubject: Fwd: spam\n\
         Content-Type: multipart/mixed; boundary=c\n\n--c\n\nStop this. Ingrid\n"
    );
    for original in originals {
        message += &format!("--c\nContent-Type: message/rfc822\n\n{original}\n");
    }
    message + "--c--\n"
}

fn spam_to_kwame() -> String {
    SPAM.replace("Alice Wong", "Kwame Boateng")
        .replace("alice.wong@mail", "kb77@other")
        .replace("Buy now", "Kwame, buy now")
}

#[test]
fn no_sample_gives_away_a_recipient_or_a_complainant() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples/redaction");
    let samples: Vec<_> = std::fs::read_dir(folder).unwrap().collect();
    assert_eq!(samples.len(), 8);
    for sample in samples {
        let text = readable(&forward(
            &std::fs::read_to_string(sample.unwrap().path()).unwrap(),
        ));
        assert_lacks(
            &text,
            &["miriam", "okafor", "mo@", "mimi1970", "tunde", "adeyemi"],
        );
        assert_lacks(
            &text,
            &["yamada", "山田", "太郎", "anna", "-lena", "berg", "alvdb"],
        );
        assert_has(&text, &["198.18.1.2"]);
    }
}

#[test]
fn a_complaint_keeps_only_the_fields_that_the_customer_needs() {
    let fields = "Received: from Fjord-Laptop (Authenticated sender: login77) by smtp.home.example\n\
                  Disposition-Notification-To: third@home.example\nX-Never-Seen-Before: badge 4711\n\
                  Message-ID: <1@Fjord-Laptop>\nDate: Tue, 03 Mar 2026 09:00:00 +0000\n";
    let draft = forward(&complaint(fields, &[SPAM]));
    let report = sent(&draft);
    let enclosed = report.message.parts[1].enclosed.as_ref().unwrap();
    let names: Vec<_> = enclosed.headers.iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["Date", "From", "Subject", "Content-Type"]);
    let text = readable(&draft);
    assert_lacks(
        &text,
        &["fjord", "login77", "third@", "4711", "private@", "ingrid"],
    );
    assert_has(
        &text,
        &[
            "left out 5 header fields",
            "from out.shop.example",
            "<m1@shop.example>",
        ],
    );
}

#[test]
fn a_complaint_that_was_passed_on_loses_its_fields_at_each_level() {
    let inner = complaint("X-Badge: 4711\n", &[SPAM]);
    let outer = format!(
        "From: Piet Jansen <pj@isp.example>\nX-Badge: 4712\nSubject: Fwd: Fwd: spam\n\
         Content-Type: message/rfc822\n\n{inner}"
    );
    let text = readable(&forward(&outer));
    assert_lacks(
        &text,
        &[
            "4711", "4712", "jansen", "pj@", "solheim", "private@", "wong",
        ],
    );
}

#[test]
fn a_forward_without_redaction_keeps_the_whole_header() {
    let draft = Draft {
        redact: false,
        ..forward(&complaint("X-Badge: 4711\n", &[SPAM]))
    };
    assert_has(&readable(&draft), &["4711", "private@home.example"]);
}

#[test]
fn an_original_that_a_provider_sent_again_keeps_its_header() {
    let resent = format!("X-HmXmrOriginalRecipient: alice.wong@mail.example\n{SPAM}");
    let text = readable(&forward(&resent));
    assert_has(&text, &["from out.shop.example", "news@shop.example"]);
    assert_lacks(&text, &["wong"]);
}

#[test]
fn every_original_is_redacted_whether_attached_or_pasted() {
    let second = spam_to_kwame();
    let attached = complaint("", &[SPAM, &second]);
    let pasted =
        format!("From: private@home.example\nSubject: Fwd: spam\n\n{SPAM}\nAnd:\n\n{second}");
    for message in [attached, pasted] {
        let text = readable(&forward(&message));
        assert_lacks(&text, &["wong", "kwame", "boateng", "kb77"]);
        assert_has(&text, &["news@shop.example"]);
    }
}

#[test]
fn every_mail_sample_in_json_is_redacted() {
    // The second has neither From, To nor Received, and is a mail all the same.
    let bare = "Subject: Hi\nDelivered-To: kb77@other.example\nContent-Transfer-Encoding: base64\n\na2I3N0BvdGhlci5leGFtcGxl\n";
    let samples = [SPAM, bare].map(|mail| serde_json::json!({"Payload": mail}));
    let json = serde_json::json!({"Report": {"ReportType": "Spam", "Samples": samples}});
    let report = format!("From: fbl@isp.example\nContent-Type: application/json\n\n{json}\n");
    assert_lacks(&readable(&forward(&report)), &["wong", "kb77", "a2i3n0bv"]);
}

#[test]
fn the_author_of_a_complaint_in_free_words_is_hidden() {
    for subject in ["abuse from 192.0.2.17", "Please make it stop"] {
        let message = format!(
            "From: Ingrid Solheim <private@home.example>\nTo: abuse@desk.example\nX-Badge: 4711\n\
             Subject: {subject}\n\nIt goes on and on.\n\nIngrid Solheim\n"
        );
        let text = readable(&forward(&message));
        assert_lacks(&text, &["ingrid", "solheim", "private@", "4711"]);
    }
}

#[test]
fn the_author_of_an_arf_report_is_hidden_unless_it_is_a_robot() {
    assert_has(&readable(&forward(REPORT)), &["fbl@mail.example"]);
    let personal = edited(REPORT, &[("Loop <fbl@", "Ingrid Solheim <private@")]);
    assert_lacks(&readable(&forward(&personal)), &["solheim", "private@"]);
}

#[test]
fn the_address_behind_a_providers_mask_is_hidden() {
    let masked = REPORT
        .replace("Alice Wong ", "")
        .replace("alice.wong", "redacted");
    let in_link = format!(
        "https://shop.example/u/{}",
        STANDARD.encode("kb77x@mail.example")
    );
    for leak in [
        "Sent to kb77x@mail.example.",
        "https://shop.example/u?e=kb77x%40mail.example",
        "<b-kb77x=mail.example@shop.example>",
        &in_link,
    ] {
        let text = readable(&forward(&edited(&masked, &[("Buy now", leak)])));
        assert_lacks(&text, &["kb77x", &in_link.to_lowercase()]);
        assert_has(&text, &["news@shop.example", "fbl@mail.example"]);
    }
}

#[test]
fn a_forward_hides_the_recipient_and_keeps_the_source() {
    let draft = forward(REPORT);
    assert_lacks(&readable(&draft), &["alice"]);
    assert_eq!(sent(&draft).facts.source_ip, read(REPORT).facts.source_ip);
}

#[test]
fn a_forward_hides_the_address_that_a_person_complains_from() {
    let complaint = format!(
        "From: Ali Kat <private@home.example>\nSubject: Fwd: spam\n\nStop this. Ali Kat\n\n{SPAM}"
    );
    let text = decoded(&sent(&forward(&complaint)).message);
    assert_lacks(&text, &["private@", "Kat"]);
    assert_has(&text, &["news@shop.example"]);
}

#[test]
fn a_mail_sample_in_json_is_redacted_as_a_mail() {
    let greeting = STANDARD.encode("Dear Alice Wong");
    let body = format!("Content-Transfer-Encoding: base64\n\n{greeting}");
    let mail = edited(SPAM, &[("\nBuy now at https://shop.example/sale", &body)]);
    for (payload, is_encoded) in [(STANDARD.encode(&mail), true), (mail.clone(), false)] {
        let sample = serde_json::json!({
            "ContentType": "message/rfc822",
            "Base64Encoded": is_encoded,
            "Payload": payload,
        });
        let json = serde_json::json!({"Report": {"ReportType": "Spam", "Samples": [sample]}});
        // Some writers of JSON escape every slash.
        let json = json.to_string().replace('/', "\\/");
        let report = format!("From: a@isp.example\nContent-Type: application/json\n\n{json}\n");

        let composed = try_build(&forward(&report)).unwrap();
        let text = decoded(&read(composed.bytes).original.unwrap());
        let hidden_address = format!("<{}@", composed.tokens[0]);
        assert_has(&text, &[&hidden_address, "Dear [name removed]"]);
        assert_lacks(&text.to_lowercase(), &["wong"]);
    }
}

#[test]
fn a_forward_of_a_report_that_names_nobody_goes_ahead_and_says_so() {
    let draft = forward(
        "From: fbl@isp.example\nContent-Type: multipart/report; report-type=feedback-report; boundary=b\n\n\
         --b\n\nIt guesses passwords.\n--b\nContent-Type: message/feedback-report\n\n\
         Feedback-Type: abuse\nSource-IP: 192.0.2.17\n--b--\n",
    );
    assert_eq!(
        check_names(&draft, &DeskFacts::default()),
        ["nothing-redacted", "sender-addresses-remain"]
    );
    assert!(try_build(&draft).unwrap().changes.is_empty());
}

/// An XARF event about spam that `recipient` got and `reporter` complained of.
fn spam_event(recipient: &str, reporter: &str) -> serde_json::Value {
    serde_json::json!({
        "xarf_version": "4.2.0", "category": "messaging", "type": "spam",
        "source_identifier": "192.0.2.17", "smtp_from": "news@shop.example",
        "smtp_to": recipient, "reporter": {"contact": reporter},
    })
}

#[test]
fn the_people_of_every_event_are_hidden() {
    // The repeats are more than the mentions that are kept.
    let mut events = vec![spam_event("first1@mail.example", "abuse@mail.example"); 900];
    events.push(spam_event("kb77@other.example", "private@home.example"));
    let json = serde_json::Value::from(events);
    let report = format!("From: fbl@isp.example\nContent-Type: application/json\n\n{json:#}\n");
    let text = readable(&forward(&report));
    assert_lacks(&text, &["first1", "kb77", "private@"]);
    assert_has(&text, &["news@shop.example", "abuse@mail.example"]);
}

#[test]
fn the_person_who_opts_out_in_a_later_report_is_hidden() {
    let fields = "Feedback-Type: opt-out\nRemoval-Recipient: kb77@other.example";
    let opt_out = edited(REPORT, &[("Feedback-Type: abuse", fields)]);
    let text = readable(&forward(&complaint("", &[REPORT, &opt_out])));
    assert_lacks(&text, &["kb77", "wong"]);
    assert_has(&text, &["removal-recipient"]);
}
