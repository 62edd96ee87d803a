//! Only a complaint about a mail puts someone on the suppression list, and never a desk.

use crate::support::{Home, REPORT};

const SPAM: &str = include_str!("../samples/spam.eml");

const NOTICE: &str = "From: noc@victim.example\nTo: staff@transit.example\n\
    Subject: Abuse report: port scan from 192.0.2.33\n\n\
    Your server 192.0.2.33 is scanning our network. Please investigate and stop it.\n";

const TABLE: &str = "From: reports@cert.example\nTo: staff@desk.example\n\
    Subject: Infected hosts in your network\n\n\
    timestamp,ip,malware,email\n2026-03-03 08:00:00,192.0.2.40,trojan,owner@mail.example\n";

fn passing_on(mail: &str) -> String {
    format!(
        "From: abuse@transit.example\nTo: abuse@desk.example\nSubject: Ticket 7\n\
         Content-Type: multipart/mixed; boundary=cover\n\n\
         --cover\n\nPlease see to this.\n--cover\nContent-Type: message/rfc822\n\n{mail}\n--cover--\n"
    )
}

/// A home with these mails, all of which must count as complaints.
fn desk_with(mails: &[&str]) -> Home {
    let home = Home::new();
    for (number, mail) in mails.iter().enumerate() {
        home.deliver(&number.to_string(), mail);
    }
    let complaints = home.run("list Maildir --query is:report --format json");
    assert_eq!(complaints.column("path").len(), mails.len());
    home
}

#[test]
fn notices_and_tables_suppress_nobody() {
    let home = desk_with(&[NOTICE, &passing_on(NOTICE), TABLE, &passing_on(TABLE)]);
    assert_eq!(home.run("suppressions Maildir --format json").out, "");
}

#[test]
fn a_desk_that_got_the_reported_mail_is_left_out_and_that_is_said() {
    let forwarded = passing_on(&SPAM.replace("alice.wong", "abuse"));
    let home = desk_with(&[&forwarded, &REPORT.replace("alice.wong", "noc")]);
    let listed = home.run("suppressions Maildir --format json");
    assert_eq!(listed.is(0, "left out 2 addresses of abuse desks").out, "");
}

#[test]
fn a_complaint_that_is_passed_on_suppresses_its_recipient_until_it_is_not_about_mail() {
    let home = desk_with(&[&passing_on(REPORT)]);
    let listed = home.run("suppressions Maildir --format json");
    assert_eq!(listed.column("address"), ["alice.wong@mail.example"]);
    home.run("correct Maildir/new/0 --category scan").is(0, "");
    assert_eq!(home.run("suppressions Maildir --format json").out, "");
}

#[test]
fn a_spamvertised_site_is_not_a_sender_to_suppress_for() {
    let mail = format!(
        "From: 1@reports.example\nSubject: [SpamCop (http://pills.example/) id:1]Last chance\n\n\
         Spamvertised web site: http://pills.example/\n\
         http://pills.example/ is 198.51.100.9; Tue, 03 Mar 2026 09:00:00 GMT\n\n\
         [ Offending message ]\n{SPAM}"
    );
    let home = desk_with(&[&mail]);
    let site = home.run("events Maildir --query ip:198.51.100.9 --format json");
    assert_eq!(site.column("source_ip"), ["198.51.100.9"]);
    let listed = home.run("suppressions Maildir --format json");
    assert_eq!(listed.column("domain"), ["shop.example"]);
    let for_site = home.run("suppressions Maildir --query ip:198.51.100.9 --format json");
    assert_eq!(for_site.out, "");
}

#[test]
fn a_pattern_finds_the_subscriber_whom_the_provider_has_masked() {
    let masked = REPORT.replace("alice.wong", "redacted");
    let masked = masked.replace("Message-ID: <m1@", "X-Subscriber: s=4711\nX-Verp: b-bob=mail.example@shop.example\nFeedback-ID: spring:a:b:c\nMessage-ID: <m1@");
    for (header, pattern, address, id) in [
        ("X-Subscriber", r"s=(\d+)", None, Some("4711")),
        ("X-Verp", "b-(.+)@", Some("bob@mail.example"), None),
    ] {
        let home = Home::new();
        home.deliver("1", &masked);
        home.configure(&format!(
            "[desk]\nsubscriber_header = '{header}'\nsubscriber_pattern = '{pattern}'\n"
        ));
        let row = home
            .run("suppressions --format json")
            .is(0, "")
            .json()
            .remove(0);
        assert_eq!(
            [&row["address"], &row["subscriber_id"], &row["campaign"]].map(|value| value.as_str()),
            [address, id, Some("spring")]
        );
    }
}

#[test]
fn a_plain_request_for_removal_is_a_likely_complaint() {
    let home = Home::new();
    home.deliver("1", "From: pat@mail.example\nTo: abuse@desk.example\nSubject: list\n\nPlease remove me from your list. I tried to unsubscribe.\n");
    assert_eq!(
        home.run("list --format json").column("unsorted"),
        ["likely"]
    );
}
