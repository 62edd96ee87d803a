//! Originals that SMTP cannot carry as they are.

use super::support::{assert_has, description_of, draft, sent, try_build};
use crate::{
    compose::{Draft, Enclosure, Error},
    report::samples::{SPAM, edited, read},
};

fn enclosing(original: &str, enclosure: Enclosure) -> Draft {
    Draft {
        enclosure,
        ..draft(original)
    }
}

#[test]
fn awkward_originals_are_made_fit_and_the_change_is_stated() {
    for (last_line, enclosure) in [
        ("x".repeat(3000).as_str(), Enclosure::Whole),
        ("a\0b", Enclosure::Whole),
        ("Grüße", Enclosure::SevenBit),
    ] {
        let original = format!("{SPAM}{last_line}\n");
        let message = try_build(&enclosing(&original, enclosure)).unwrap().bytes;
        assert!(message.is_ascii());
        assert!(
            message
                .split(|&byte| byte == b'\n')
                .all(|line| line.len() < 1000)
        );

        let report = read(&message);
        assert_has(&description_of(&report), &["We re-encoded 1 part"]);
        assert_eq!(
            report.original.unwrap().text().replace('\r', ""),
            read(original).message.text()
        );
    }
}

#[test]
fn an_eight_bit_body_goes_unchanged_by_default() {
    let original = format!("{SPAM}Grüße\n");
    let enclosed = sent(&draft(&original)).original.unwrap();
    assert_eq!(enclosed.raw, original.replace('\n', "\r\n"));
}

#[test]
fn a_header_in_utf8_goes_whole_in_eight_bits_or_alone_in_seven() {
    let original = edited(SPAM, &[("Last chance", "Grüße")]);
    let whole = sent(&draft(&original));
    assert_eq!(whole.message.parts[2].media_type, "message/rfc822");

    let refusal = try_build(&enclosing(&original, Enclosure::SevenBit));
    assert!(matches!(refusal, Err(Error::Unsendable(_))));

    let alone = sent(&enclosing(&original, Enclosure::HeadersOnly));
    assert_eq!(alone.message.parts[2].media_type, "text/rfc822-headers");
    assert!(alone.message.raw.is_ascii());
    assert!(alone.original.unwrap().body.is_empty());
    assert_eq!(alone.facts.original_subject.as_deref(), Some("Grüße"));
}
