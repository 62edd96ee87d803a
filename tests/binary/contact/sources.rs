//! What each source of suggestions gives, and in what order.

use super::setup::{NETWORK, dns, home};
use crate::support::lookup::{Page, Server};

const PAGES: &[Page] = &[
    ("/ip/192.0.2.17", "302 Found\r\nLocation: /moved", ""),
    ("/moved", "200 OK", NETWORK),
];

#[test]
fn the_table_comes_first_then_dns_then_rdap_and_answers_are_cached() {
    let dns = dns(&[("17.2.0.192.zone.example.", "dns@isp.example,not an address")]);
    let http = Server::http(PAGES);
    let home = home(&dns, &http, 30);
    let expected = [
        "narrow@isp.example",
        "wide@isp.example",
        "dns@isp.example",
        "rdap@isp.example",
    ];
    assert_eq!(
        home.run("contact spam.eml --offline --type fraud --format json")
            .column("address"),
        [expected[0], expected[1], "phish@cert.example"]
    );
    assert!(dns.asked().is_empty() && http.asked().is_empty());
    for subject in ["192.0.2.17", "spam.eml"] {
        assert_eq!(
            home.run(&format!("contact {subject} --format json"))
                .column("address"),
            expected
        );
        assert_eq!(http.asked(), ["/ip/192.0.2.17", "/moved"]);
    }
}

#[test]
fn a_time_out_is_not_no_contact_and_a_private_address_is_never_asked_about() {
    let silent = Server::dns(None);
    let empty = dns(&[]);
    let http = Server::http(PAGES);
    home(&silent, &http, 1)
        .run("contact 10.1.2.3")
        .is(1, "private address");
    assert!(silent.asked().is_empty() && http.asked().is_empty());
    home(&silent, &http, 1)
        .run("contact 203.0.113.9")
        .is(75, "got no answer");
    home(&empty, &http, 30)
        .run("contact 2001:db8::1")
        .is(1, "no contact was found");
    assert_eq!(
        empty.asked()[0],
        format!("1.{}8.b.d.0.1.0.0.2.zone.example.", "0.".repeat(23))
    );
}

#[test]
fn a_registrys_mailbox_comes_last_and_is_named_as_such() {
    let dns = dns(&[("9.113.0.203.zone.example.", "abuse@lacnic.net")]);
    let http = Server::http(&[("/ip/203.0.113.9", "200 OK", NETWORK)]);
    let found = home(&dns, &http, 30).run("contact 203.0.113.9 --format json");
    assert_eq!(
        found.column("address"),
        ["rdap@isp.example", "abuse@lacnic.net"]
    );
    assert!(found.column("reason")[1].starts_with("the registry LACNIC, not the network's"));
}

#[test]
fn an_invalid_mailbox_falls_behind_whichever_source_gave_it() {
    const ANSWER: &str = r#"{"entities": [{"roles": ["abuse"],
        "remarks": [{"description": ["Gone@isp.example is invalid",
            "noc@isp.example was validated on 2026-01-05"]}],
        "vcardArray": ["vcard", [
            ["email", {}, "text", "hostmaster@nic.ad.jp"],
            ["email", {"pref": "1"}, "text", "gone@isp.example"],
            ["email", {}, "text", "noc@isp.example"]]]}]}"#;
    let dns = dns(&[("9.113.0.203.zone.example.", "gone@isp.example")]);
    let http = Server::http(&[("/ip/203.0.113.9", "200 OK", ANSWER)]);
    let home = home(&dns, &http, 30);
    // The second run is answered from the cache, which must keep the mark.
    for _ in 0..2 {
        let found = home.run("contact 203.0.113.9 --format json");
        assert_eq!(
            found.column("address"),
            [
                "noc@isp.example",
                "gone@isp.example",
                "hostmaster@nic.ad.jp"
            ]
        );
        assert!(found.column("reason")[1].starts_with("marked invalid by the registry"));
    }
}

#[test]
fn the_address_that_a_registry_marks_for_abuse_is_preferred() {
    const RIPE: &str = r#"{"entities": [{"roles": ["abuse"], "vcardArray": ["vcard", [
        ["email", {"type": "email"}, "text", "noc@isp.example"],
        ["email", {"type": "abuse"}, "text", "desk@isp.example"]]]}]}"#;
    const APNIC: &str = r#"{"entities": [{"roles": ["abuse"], "vcardArray": ["vcard", [
        ["email", {}, "text", "noc@isp.example"],
        ["email", {"pref": "1"}, "text", "desk@isp.example"]]]}]}"#;
    let http = Server::http(&[
        ("/ip/203.0.113.1", "200 OK", RIPE),
        ("/ip/203.0.113.2", "200 OK", APNIC),
    ]);
    let home = home(&dns(&[]), &http, 30);
    for ip in ["203.0.113.1", "203.0.113.2"] {
        assert_eq!(
            home.run(&format!("contact {ip} --format json"))
                .column("address"),
            ["desk@isp.example", "noc@isp.example"]
        );
    }
}
