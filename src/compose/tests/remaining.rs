//! The list of addresses that redaction leaves, and redacting those too.

use base64::{Engine, engine::general_purpose::STANDARD};

use super::support::{assert_has, assert_lacks, check_levels, readable, redacted, try_build};
use crate::{
    compose::{
        Draft, Enclosure,
        checks::{DeskFacts, Level},
    },
    report::samples::{SPAM, edited},
};

fn remaining(draft: &Draft) -> Vec<String> {
    let composed = try_build(draft).unwrap();
    let listed = composed.remaining.into_iter();
    listed.map(|remaining| remaining.address).collect()
}

#[test]
fn an_unknown_address_is_listed_in_any_spelling_and_can_be_redacted_too() {
    let in_base64 = format!(
        "https://a.example/u/{}",
        STANDARD.encode("kb77@other.example")
    );
    for spelling in [
        "Write to KB77@Other.example.",
        "宛先kb77@other.exampleです",
        "https://a.example/?e=kb77%40other.example&x=1",
        "<a href='mailto:kb77&#64;other.example'>",
        "Apple ID: kb77@other.example",
        &in_base64,
    ] {
        let mut draft = redacted(edited(SPAM, &[("Buy now", spelling)]));
        assert_eq!(
            remaining(&draft),
            [
                "bounce@shop.example",
                "kb77@other.example",
                "news@shop.example"
            ],
            "{spelling}"
        );
        draft.redact_remaining = true;
        assert!(remaining(&draft).is_empty(), "{spelling}");
        assert_lacks(
            &readable(&draft),
            &["kb77", "news@", "bounce@", &in_base64.to_lowercase()],
        );
    }
}

#[test]
fn an_address_in_an_encoded_attachment_is_listed() {
    let attachment = format!(
        "Content-Type: application/pdf\nContent-Transfer-Encoding: base64\n\n{}",
        STANDARD.encode(b"\xff\x00(kb77@other.example)\xfe x@y.zz")
    );
    let original = edited(
        SPAM,
        &[("\nBuy now at https://shop.example/sale", &attachment)],
    );
    assert_eq!(
        remaining(&redacted(original)),
        [
            "bounce@shop.example",
            "kb77@other.example",
            "news@shop.example"
        ]
    );
}

#[test]
fn ids_and_file_names_are_not_listed_and_survive() {
    let body = "<img src=\"cid:part1@shop.example\"> <img src=\"logo@2x.png\">";
    let mut draft = redacted(edited(SPAM, &[("Buy now", body)]));
    assert_eq!(
        remaining(&draft),
        ["bounce@shop.example", "news@shop.example"]
    );
    draft.redact_remaining = true;
    assert_has(&readable(&draft), &[body, "<m1@shop.example>"]);
}

#[test]
fn a_relatives_address_is_listed_and_not_half_redacted() {
    let draft = redacted(edited(SPAM, &[("Buy now", "Ask Bob.Wong@other.example")]));
    assert_eq!(remaining(&draft)[0], "bob.wong@other.example");
}

#[test]
fn only_what_leaves_is_listed() {
    let draft = Draft {
        enclosure: Enclosure::HeadersOnly,
        ..redacted(edited(SPAM, &[("Buy now", "Ask kb77@other.example")]))
    };
    assert_eq!(
        remaining(&draft),
        ["bounce@shop.example", "news@shop.example"]
    );
}

#[test]
fn recipients_beyond_the_limit_are_listed() {
    let copies: Vec<_> = (0..210)
        .map(|number| format!("u{number}@cc.example"))
        .collect();
    let field = format!("Cc: {}\nDate:", copies.join(",\n "));
    let draft = redacted(edited(SPAM, &[("Date:", &field)]));
    let listed = remaining(&draft);
    let text = readable(&draft);
    assert!(listed.contains(&copies[209]));
    for copy in &copies {
        assert_eq!(text.contains(copy), listed.contains(copy), "{copy}");
    }
}

#[test]
fn only_an_address_that_may_be_a_persons_is_a_check_to_read() {
    let footer = "Ask privacy@isp.example or abuse+unsubscribe@isp.example";
    let with_roles = edited(SPAM, &[("Buy now", footer)]);
    let routine = check_levels(&redacted(&with_roles), &DeskFacts::default());
    assert!(routine.contains(&("sender-addresses-remain", Level::Routine)));
    assert!(routine.iter().all(|(_, level)| *level == Level::Routine));

    let report = edited(SPAM, &[("Buy now", "Ask kb77@other.example")]);
    assert_eq!(
        check_levels(&redacted(&report), &DeskFacts::default())[0],
        ("addresses-remain", Level::Warning)
    );
}
