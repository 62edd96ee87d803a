//! Each pre-send check fires on its cause, and on nothing else.

use super::support::{check_levels, check_names, draft, redacted, set_field};
use crate::{
    compose::{
        Draft,
        checks::{DeskFacts, EarlierReport, Level},
    },
    report::samples::{REPORT, SPAM},
};

fn report_to(recipient: &str, fields: &str) -> Draft {
    Draft {
        to: recipient.into(),
        ..draft(format!("{fields}{SPAM}"))
    }
}

/// The checks on a draft at a desk that remembers nothing.
fn at_a_new_desk(draft: &Draft) -> Vec<(&'static str, Level)> {
    check_levels(draft, &DeskFacts::default())
}

#[test]
fn an_ordinary_report_passes() {
    assert_eq!(at_a_new_desk(&draft(SPAM)), []);
}

#[test]
fn the_do_not_report_list_blocks() {
    let desk = DeskFacts {
        blocked: vec!["isp.example".into()],
        ..DeskFacts::default()
    };
    assert_eq!(
        check_levels(&draft(SPAM), &desk),
        [("do-not-report", Level::Block)]
    );
}

#[test]
fn a_second_report_to_one_recipient_is_warned_of() {
    let earlier = EarlierReport {
        recipient: "Abuse@isp.example".into(),
        when: "today".into(),
    };
    let desk = DeskFacts {
        earlier_reports: vec![earlier],
        ..DeskFacts::default()
    };
    assert_eq!(
        check_levels(&draft(SPAM), &desk),
        [("already-reported", Level::Warning)]
    );
}

#[test]
fn a_domain_that_failed_spf_is_warned_of_unless_its_dkim_passed() {
    let failed = "Authentication-Results: mx; spf=softfail smtp.mailfrom=shop.example";
    let unsigned = report_to("abuse@shop.example", &format!("{failed}\n"));
    assert_eq!(at_a_new_desk(&unsigned), [("spf-failed", Level::Warning)]);
    let signed = report_to(
        "abuse@shop.example",
        &format!("{failed}; dkim=pass header.d=shop.example\n"),
    );
    assert_eq!(at_a_new_desk(&signed), []);
}

#[test]
fn an_original_that_is_a_report_or_a_bounce_is_warned_of() {
    assert_eq!(
        at_a_new_desk(&draft(REPORT)),
        [
            ("original-is-report", Level::Warning),
            ("missing-recommended", Level::Warning)
        ]
    );
    let bounce = draft(format!("X-Failed-Recipients: a@b.example\n{SPAM}"));
    assert_eq!(
        at_a_new_desk(&bounce),
        [("original-is-bounce", Level::Warning)]
    );
}

#[test]
fn an_unregistered_type_gets_a_notice() {
    let opt_out = Draft {
        feedback_type: "opt-out".into(),
        ..draft(SPAM)
    };
    assert_eq!(
        at_a_new_desk(&opt_out),
        [("unregistered-type", Level::Routine)]
    );
}

#[test]
fn a_report_to_a_cfbl_address_needs_a_signature_for_the_from_domain() {
    let field = "CFBL-Address: fbl@shop.example; report=arf\n";
    let signing_for = |domain: Option<&str>| DeskFacts {
        signing_domain: domain.map(str::to_owned),
        ..DeskFacts::default()
    };
    let to_cfbl = report_to("FBL@shop.example", field);
    for domain in [None, Some("other.example")] {
        assert_eq!(
            check_names(&to_cfbl, &signing_for(domain)),
            ["cfbl-unsigned"]
        );
    }
    assert!(check_names(&to_cfbl, &signing_for(Some("desk.example"))).is_empty());
    let to_other = report_to("abuse@isp.example", field);
    assert!(check_names(&to_other, &signing_for(None)).is_empty());
}

#[test]
fn both_spellings_of_an_international_domain_are_one_domain() {
    const SPELLINGS: [&str; 2] = ["Bücher.example", "xn--bcher-kva.example"];
    for typed in SPELLINGS {
        for known in SPELLINGS {
            let recipient = format!("abuse@{typed}");
            let plain = report_to(&recipient, "");
            for entry in [known.to_owned(), format!("abuse@{known}")] {
                let desk = DeskFacts {
                    blocked: vec![entry],
                    ..DeskFacts::default()
                };
                assert_eq!(check_names(&plain, &desk), ["do-not-report"]);
            }
            let desk = DeskFacts {
                earlier_reports: vec![EarlierReport {
                    recipient: format!("abuse@{known}"),
                    when: "today".into(),
                }],
                ..DeskFacts::default()
            };
            assert_eq!(check_names(&plain, &desk), ["already-reported"]);

            let desk = DeskFacts::default();
            for (field, check) in [
                (
                    format!("Received-SPF: fail envelope-from=a@{known};\n"),
                    "spf-failed",
                ),
                (
                    format!("Authentication-Results: mx; spf=fail smtp.mailfrom={known}\n"),
                    "spf-failed",
                ),
                (format!("CFBL-Address: abuse@{known}\n"), "cfbl-unsigned"),
            ] {
                assert_eq!(check_names(&report_to(&recipient, &field), &desk), [check]);
            }

            let mut from_victim = redacted(SPAM);
            from_victim.from = format!("alice@{typed}");
            set_field(
                &mut from_victim,
                "Original-Rcpt-To",
                &format!("alice@{known}"),
            );
            assert_eq!(check_names(&from_victim, &desk)[0], "sender-not-redacted");
        }
    }
}
