//! Redaction of the recipient's address: its token, and the spellings in which it is found.

use base64::{Engine, engine::general_purpose::STANDARD};
use proptest::prelude::*;

use super::support::{assert_has, assert_lacks, decoded, readable, redacted, sent, settings};
use crate::{
    compose::{Draft, Settings, build},
    report::{
        content::Content,
        samples::{REPORT, SPAM, codes, edited, seeded},
    },
};

fn tokens(original: &str, redaction_key: &[u8]) -> Vec<String> {
    let settings = Settings {
        redaction_key,
        ..settings()
    };
    let (composed, _) = build(&redacted(original), &settings).unwrap();
    composed.tokens
}

#[test]
fn a_token_depends_on_the_key_and_the_address_alone() {
    let other_mail_to_her = SPAM
        .replace("alice.wong", "Alice.Wong")
        .replace("Last", "First");
    let mail_to_another = SPAM.replace("alice", "alina");
    assert_eq!(tokens(SPAM, b"a"), tokens(&other_mail_to_her, b"a"));
    assert_ne!(tokens(SPAM, b"a"), tokens(SPAM, b"b"));
    assert_ne!(tokens(SPAM, b"a"), tokens(&mail_to_another, b"a"));
}

#[test]
fn redaction_leaves_the_sender_and_other_people_alone() {
    let report = sent(&redacted(format!("{SPAM}Ask malice.wong@mail.example.\n")));
    assert_has(
        &decoded(&report.message),
        &[
            "Shop <news@shop.example>",
            "malice.wong@mail.example",
            "192.0.2.17",
        ],
    );
    assert_eq!(codes(&report), ["redacted-address"]);
}

#[test]
fn a_report_about_a_report_hides_the_inner_recipient() {
    assert_lacks(&readable(&redacted(REPORT)), &["alice"]);
}

#[test]
fn redaction_leaves_every_field_of_the_report_valid() {
    // Each of these local parts also matches in the value of some field.
    for copied in [
        "alice.wong.mail@b.example",
        "bounce.shop@b.example",
        "opt-out@b.example",
        "arfdesk.0@b.example",
    ] {
        let cc = format!("Cc: {copied}\nDate:");
        let original = edited(SPAM, &[("Date:", &cc), ("/sale", "/Alice%20Wong")]);
        let draft = Draft {
            feedback_type: "opt-out".into(),
            ..redacted(original)
        };
        let report = sent(&draft);
        assert_eq!(
            codes(&report),
            ["draft-type", "redacted-address"],
            "{copied}"
        );
        assert_eq!(report.facts.feedback_type.as_deref(), Some("opt-out"));
        assert_eq!(report.facts.removal_recipients.len(), 1);
        assert_lacks(&readable(&draft), &["alice"]);
    }
}

#[test]
fn a_soft_break_hides_neither_a_link_nor_an_address() {
    let flowed = "Content-Type: text/plain; format=flowed; delsp=yes\n\n\
                  http://a.example/?e=alice.wo \nng@mail.example ";
    let draft = redacted(edited(SPAM, &[("\nBuy now", flowed)]));
    let links = draft.items[0].field("Reported-URI");
    assert!(links.starts_with("http://a.example/?e=alice.wong@mail.example "));
    assert_lacks(&readable(&draft), &["alice"]);
}

/// The ways in which a sender writes an address into a message.
fn spellings(local: &str) -> Vec<String> {
    let address = format!("{local}@mail.example");
    vec![
        address.to_uppercase(),
        format!("bounce-{local}=mail.example@shop.example"),
        format!("https://shop.example/u?e={local}%40mail.example"),
        format!("https://shop.example/r?u=x%3Fe%3D{local}%2540mail.example"),
        address.bytes().map(|byte| format!("%{byte:02x}")).collect(),
        address.bytes().map(|byte| format!("&#{byte};")).collect(),
        format!("https://shop.example/u/{}", STANDARD.encode(&address)),
        format!("SRS0=ab=cd=mail.example={local}@relay.example"),
        format!("https://guard.example/u-3D{local}-40mail.example"),
        format!("{}\n {}", &address[..3], &address[3..]),
        crate::text::hex(address.as_bytes()),
        address,
    ]
}

/// An HTML part with its header, in one of four combinations of charset and transfer encoding.
fn html_part(html: &str, combination: usize) -> String {
    let part = |charset: &str, encoding: &str, body: &str| {
        format!(
            "Content-Type: text/html; charset={charset}\nContent-Transfer-Encoding: {encoding}\n\n{body}"
        )
    };
    let in_utf16: Vec<_> = html.encode_utf16().flat_map(u16::to_le_bytes).collect();
    match combination {
        0 => part("utf-8", "8bit", html),
        1 => part(
            "utf-8",
            "quoted-printable",
            &quoted_printable::encode_to_str(html),
        ),
        2 => part("utf-8", "base64", &STANDARD.encode(html)),
        _ => part("utf-16le", "base64", &STANDARD.encode(in_utf16)),
    }
}

/// A spam that names Quentin Zhuang, at `local`@mail.example, in every usual place of its header.
fn spam_to_quentin(local: &str, unsubscribe: &str, part: &str) -> String {
    let subject = STANDARD.encode(format!("For {local}@mail.example"));
    format!(
        "Return-Path: <b-{local}=mail.example@shop.example>\n\
         Delivered-To: {local}@mail.example\n\
         Received: from a (a [192.0.2.1]) by b for <{local}@mail.example>; 3 Mar 2026 08:00 +0000\n\
         From: news@shop.example\n\
         To: \"Quentin Zhuang\" <{local}@mail.example>\n\
         Cc: {local}@mail.example (Quentin Zhuang)\n\
         Subject: =?utf-8?B?{subject}?=\n\
         List-Unsubscribe: <{unsubscribe}>\n\
         Content-Type: multipart/mixed; boundary=i\n\n--i\n{part}\n--i--\n"
    )
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_redacted_address_is_in_no_decoded_part(
        local in "zq[a-z]{2,6}([._+-][a-z0-9]{1,6})?",
        spelling in 0..12_usize,
        combination in 0..4_usize,
        padding in 0..90_usize,
    ) {
        let spelled = &spellings(&local)[spelling];
        // The padding moves the place where an encoding wraps its lines.
        let padding = "x".repeat(padding);
        let html =
            format!("<p>{padding} Dear Quentin Zhuang, <a href=\"{spelled}\">{spelled}</a></p>\n");
        let mut draft = redacted(spam_to_quentin(&local, spelled, &html_part(&html, combination)));
        draft.note = format!("From {local}@mail.example");

        let report = sent(&draft);
        let text = decoded(&report.message).to_lowercase();
        assert_lacks(&text, &[&local, &spelled.to_lowercase(), "zhuang"]);
        let original = report.original.unwrap();
        prop_assert!(original.flaw.is_none());
        assert_has(&Content::of(&original).text, &["Dear [name removed]"]);
    }
}
