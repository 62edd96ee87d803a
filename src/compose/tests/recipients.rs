//! The pre-send checks on whom a message goes to.

use super::*;

fn report_to(recipient: &str, fields: &str) -> Draft {
    Draft {
        to: recipient.into(),
        ..draft(format!("{fields}{SPAM}"))
    }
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
            let fields = &mut from_victim.items[0].fields;
            fields.insert("Original-Rcpt-To".into(), format!("alice@{known}"));
            assert_eq!(check_names(&from_victim, &desk)[0], "sender-not-redacted");
        }
    }
}
