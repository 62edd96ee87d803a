//! What is worked out from the original's header.

use crate::report::{
    Options, Report,
    samples::{REPORT, SPAM, edited, now, read},
};

fn bare(original: &str) -> String {
    let stated = &REPORT
        [REPORT.find("Original-Mail-From").unwrap()..REPORT.find("Reported-Domain").unwrap()];
    edited(REPORT, &[(stated, ""), (SPAM, original)])
}

fn source(header: &str, relay: Option<&str>) -> Option<String> {
    let options = Options {
        relays: relay
            .map(|network| network.parse().unwrap())
            .into_iter()
            .collect(),
        ..Options::default()
    };
    Report::read(
        bare(&format!("{header}\nFrom: a@shop.example\n\nHi")),
        &options,
        now(),
    )
    .facts
    .source_ip
    .map(|ip| ip.to_string())
}

#[test]
fn missing_values_are_derived_and_marked() {
    let (mut facts, stated) = (read(bare(SPAM)).facts, read(REPORT).facts);
    let derived = std::mem::take(&mut facts.derived);
    assert_eq!(
        derived,
        [
            ("source_ip", "Received"),
            ("arrival_date", "Received"),
            ("mail_from", "Return-Path"),
            ("recipients", "Received")
        ]
    );
    assert_eq!(facts, stated);
}

#[test]
fn internal_hops_are_skipped_and_forged_ones_not_reached() {
    let (border, forged) = (
        "Received: from a.example (a.example [192.0.2.1]) by mx.mail.example",
        "Received: from b ([203.0.113.9]) by a.example",
    );
    for internal in [
        "Received: by 2001:db8::9 with SMTP id 1",
        "Received: from mx (mx [10.0.0.1]) by store.mail.example",
        "Received: from mx.mail.example (mx.mail.example [198.51.100.1]) by store.mail.example",
        "Received: from mx.mail.example ([198.51.100.1]) by store.mail.example with esmtp (Exim 4.96)",
        "Received: from imap.mail.example [198.51.100.1] by pc.home.example with IMAP (fetchmail-6.4)",
        "Received: from mx.mail.example (unknown [198.51.100.1]) by store.mail.example\nReceived-SPF: pass client-ip=192.0.2.1;",
        "Received: from relay.desk.example (relay.desk.example [198.51.100.200]) by mx.other.example",
    ] {
        assert_eq!(
            source(
                &format!("{internal}\n{border}\n{forged}"),
                Some("198.51.100.200/32")
            )
            .as_deref(),
            Some("192.0.2.1"),
            "{internal}"
        );
    }
    let microsoft = "Received: from a.prod.outlook.com (2001:db8::1) by b.outlook.office365.com with Microsoft SMTP Server\n\
                     Received: from a.example (192.0.2.1) by a.protection.outlook.com (10.0.0.1) with Microsoft SMTP Server";
    assert_eq!(
        source(&format!("{microsoft}\n{forged}"), None).as_deref(),
        Some("192.0.2.1")
    );
    // Greeting with the receiver's own name does not make a client internal.
    assert_eq!(
        source(
            &format!(
                "Received: from x.mail.example (unknown [192.0.2.1]) by mx.mail.example\n{forged}"
            ),
            None
        )
        .as_deref(),
        Some("192.0.2.1")
    );
}

#[test]
fn spf_and_authentication_results_stand_in_for_received() {
    assert_eq!(
        source("Received-SPF: pass (ok) client-ip=192.0.2.3; helo=a", None).as_deref(),
        Some("192.0.2.3")
    );
    assert_eq!(
        source(
            "Authentication-Results: mx; spf=pass (sender IP is 2001:db8::4) smtp.mailfrom=a",
            None
        )
        .as_deref(),
        Some("2001:db8::4")
    );
    assert_eq!(source("Received: from a (a [10.0.0.1]) by b", None), None);
}

#[test]
fn the_domain_is_the_senders_even_when_the_loop_names_the_recipients() {
    let facts = read(edited(
        REPORT,
        &[("Domain: shop.example", "Domain: mail.example")],
    ))
    .facts;
    assert_eq!(
        (facts.sender_domains, facts.reported_domains),
        (
            vec!["shop.example".to_owned()],
            vec!["mail.example".to_owned()]
        )
    );
}
