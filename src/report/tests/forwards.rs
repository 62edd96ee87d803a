//! Which mail in a forward is the complaint, and which is complained about.

use super::formats::mixed;
use crate::report::samples::{REPORT, SPAM, edited, read};

const NOTICE: &str = "Received: from mail.victim.example (mail.victim.example [203.0.113.50]) by mx.transit.example\n\
    From: noc@victim.example\nTo: abuse@transit.example\nSubject: Abuse report: port scan from 192.0.2.33\n\n\
    Your server 192.0.2.33 is scanning our network. Please investigate and stop it.\n";
const TAKEDOWN: &str = "A phishing site is hosted on your network. Please take it down.\n\n\
    URL: hxxps://login.bank-help[.]example/in\nIP: 192.0.2.80\n";

const SCAN: &str = "other scan 192.0.2.33 noc@victim.example";
const FORWARDED_SPAM: &str = "forwarded spam 192.0.2.17 someone@mail.example";

/// The format, and the first event's category, source and reporter. Other mail gives its kind.
fn outline(message: &str) -> String {
    let report = read(message);
    let Some(event) = report.events.first() else {
        return report.kind.to_owned();
    };
    let category = event.category.map_or("-", |category| category.name());
    let source = event.source_ip.map_or("-".into(), |ip| ip.to_string());
    let reporter = event.reporter.as_deref().unwrap_or("-");
    format!("{} {category} {source} {reporter}", report.format.name())
}

fn attaching(subject: &str, words: &str, message: &str) -> String {
    let header = format!("To: abuse@host.example\nSubject: {subject}");
    let parts = [("text/plain", words), ("message/rfc822", message)];
    mixed(&header, &parts)
}

fn writing(header: &str, body: &str) -> String {
    format!("From: someone@mail.example\nTo: abuse@host.example\n{header}\n\n{body}")
}

#[test]
fn a_notice_that_is_passed_on_blames_neither_its_sender_nor_its_recipient() {
    let inline = format!("---- Forwarded message ----\n{NOTICE}");
    let to_sales = edited(NOTICE, &[("abuse@transit", "sales@transit")]);
    for message in [
        attaching("Ticket 7", "Please see to this.", NOTICE),
        attaching("Ticket 7", "We received the attached complaint.", &to_sales),
        writing("Subject: Fwd: scan", &inline),
        writing(
            "Subject: Ticket 7",
            &format!("We received the following notice:\n\n{NOTICE}"),
        ),
        mixed(
            "X-Trasporto: posta-certificata",
            &[("message/rfc822", NOTICE)],
        ),
    ] {
        assert_eq!(outline(&message), SCAN, "{message}");
        assert!(read(&message).facts.recipients.is_empty());
    }
}

#[test]
fn a_notice_that_no_reader_knows_still_does_not_blame_its_sender() {
    let (header, _) = NOTICE.split_once("Subject").unwrap();
    let vague = format!("{header}Subject: Hello\n\nMake it stop.");
    let message = attaching("Ticket 7", "We received the attached complaint.", &vague);
    assert_eq!(outline(&message), "other other - noc@victim.example");
}

#[test]
fn a_complaint_about_spam_that_is_passed_on_keeps_its_own_reporter() {
    let complaint =
        format!("From: pat@home.example\nTo: abuse@transit.example\nSubject: Stop it\n\n{SPAM}");
    let inline = writing("Subject: Fwd: Stop it", &complaint);
    for message in [attaching("Ticket 7", "Yours.", &complaint), inline] {
        assert_eq!(
            outline(&message),
            "forwarded spam 192.0.2.17 pat@home.example"
        );
    }
}

#[test]
fn spam_that_poses_as_a_notice_stays_the_reported_mail() {
    let (header, _) = SPAM.split_once("\n\n").unwrap();
    let fake = format!("{header}\n\n{TAKEDOWN}").replace("Last chance", "Abuse notice: phishing");
    let to_desk = fake.replace("alice.wong", "abuse");
    for message in [
        attaching("Fwd: Abuse notice", "", &fake),
        attaching(
            "Fwd: x",
            "Confidential. If you received this notice in error, say so.",
            &fake,
        ),
        attaching(
            "Help",
            "I received the attached notice. It is a scam.",
            &fake,
        ),
        attaching("Help", "This spam came from your network.", &to_desk),
        attaching("Fwd: Last chance", "", &SPAM.replace("alice.wong", "abuse")),
    ] {
        assert_eq!(outline(&message), FORWARDED_SPAM, "{message}");
    }
}

#[test]
fn a_notice_may_show_a_mail_as_evidence() {
    let subject = "Phishing site on your network";
    let quoting = format!("The lure:\n\nFrom: bank@lure.example\nSubject: Log in\n\n{TAKEDOWN}");
    for message in [
        attaching(subject, TAKEDOWN, SPAM),
        writing(
            &format!("Subject: {subject}"),
            &format!("{TAKEDOWN}\n{SPAM}"),
        ),
        writing(&format!("Subject: {subject}"), &quoting),
    ] {
        let expected = "other phishing 192.0.2.80 someone@mail.example";
        assert_eq!(outline(&message), expected, "{message}");
        assert!(read(&message).facts.recipients.is_empty());
    }
    let words = "Your server 192.0.2.17 sent us this spam. Please stop it.";
    let about_the_mail = attaching("Abuse report: spam from 192.0.2.17", words, SPAM);
    assert_eq!(outline(&about_the_mail), FORWARDED_SPAM);
}

#[test]
fn a_ticket_system_hides_no_complaint_and_an_answer_is_none() {
    let ticket =
        "Auto-Submitted: auto-generated\nIn-Reply-To: <7@helpdesk.example>\nSubject: [#7] Phishing";
    assert_eq!(
        outline(&writing(ticket, TAKEDOWN)),
        "other phishing 192.0.2.80 someone@mail.example"
    );
    assert_eq!(
        outline(&writing(ticket, SPAM)),
        FORWARDED_SPAM.replace("spam", "phishing")
    );

    let answer = ticket.replace("helpdesk.example", "host.example");
    let thanks = [
        ("text/plain", "Thank you for your report."),
        ("message/rfc822", REPORT),
    ];
    for message in [
        writing(&answer, TAKEDOWN),
        writing(
            "Auto-Submitted: auto-replied\nSubject: Poissa: Abuse report: phishing on 192.0.2.80",
            "Back on Monday.",
        ),
        writing(&ticket.replace("generated", "replied"), TAKEDOWN),
        mixed(&format!("To: abuse@host.example\n{ticket}"), &thanks),
    ] {
        assert_eq!(outline(&message), "auto-reply", "{message}");
    }
    let receipt = mixed(
        "X-Ricevuta: avvenuta-consegna",
        &[("message/rfc822", REPORT)],
    );
    assert_eq!(outline(&receipt), "delivery receipt");
}

#[test]
fn a_reply_is_a_complaint_only_if_it_answers_the_spam() {
    let to_spam = "Subject: Re: Last chance\nIn-Reply-To: <m1@shop.example>";
    assert_eq!(outline(&writing(to_spam, SPAM)), FORWARDED_SPAM);
    let to_desk = to_spam.replace("m1@shop", "1@host");
    assert_eq!(outline(&writing(&to_desk, SPAM)), "mail");

    let quoting =
        |author: &str| format!("Stop the spam!\n\nFrom: {author}\nSubject: Last chance\n\nBuy");
    assert_eq!(
        outline(&writing(to_spam, &quoting("news@shop.example"))),
        "forwarded spam - someone@mail.example"
    );
    assert_eq!(
        outline(&writing(&to_desk, &quoting("abuse@host.example"))),
        "mail"
    );
}

#[test]
fn a_complaint_about_a_domain_is_no_dmarc_digest() {
    let complaint = attaching("Abuse report domain: shop.example", "Spam.", SPAM);
    assert_eq!(outline(&complaint), FORWARDED_SPAM);
    let digest = writing(
        "Subject: [x] Report Domain: host.example Submitter: mail.example",
        "",
    );
    assert_eq!(outline(&digest), "DMARC digest");
}

#[test]
fn a_group_alias_is_not_the_reporter() {
    for (header, reporter) in [
        (
            "From: abuse@host.example\nX-Original-From: Pat <pat@home.example>",
            "pat@home.example",
        ),
        (
            "From: Pat via Abuse <team@host.example>\nX-Original-Sender: pat@home.example",
            "pat@home.example",
        ),
        (
            "From: Pat via Abuse <abuse@host.example>\nReply-To: pat@home.example",
            "pat@home.example",
        ),
        (
            "From: pat@home.example\nX-Original-Sender: bounce@relay.example",
            "pat@home.example",
        ),
    ] {
        let report = read(format!("{header}\nTo: abuse@host.example\n\n{SPAM}"));
        assert_eq!(report.facts.reporter.as_deref(), Some(reporter), "{header}");
    }
}

#[test]
fn a_report_button_states_the_verdict() {
    let zimbra = |verdict: &str| {
        let words = format!("Classified-By: pat@mail.example\nClassified-As: {verdict}\n");
        mixed(
            "Return-Path: <>",
            &[("text/plain", &words), ("message/rfc822", SPAM)],
        )
    };
    let outlook = |digit| {
        attaching(
            &format!("{digit}|a-1|192.0.2.17|a@shop.example|(Hi)"),
            "",
            SPAM,
        )
    };
    for (message, feedback_type) in [
        (outlook(1), "abuse"),
        (outlook(2), "not-spam"),
        (outlook(3), "fraud"),
        (zimbra("spam"), "abuse"),
        (zimbra("ham"), "not-spam"),
    ] {
        assert_eq!(
            read(message).facts.feedback_type.as_deref(),
            Some(feedback_type)
        );
    }
}

#[test]
fn the_recipients_own_gateway_is_not_blamed() {
    let gateway = "Received: from gw.filter.example (gw.filter.example [203.0.113.12]) by store.cloud.example for <a@mail.example>";
    let check = "Received-SPF: pass client-ip=192.0.2.17;";
    let own_gateway = gateway.replace("filter.example", "mail.example");
    for (subject, above, source) in [
        ("Spam", format!("{check}\n{gateway}"), "192.0.2.17"),
        ("Spam from 192.0.2.17", gateway.to_owned(), "192.0.2.17"),
        ("Spam", own_gateway, "192.0.2.17"),
        // Below the peer's line, the peer may have written the check itself.
        ("Spam", format!("{gateway}\n{check}"), "203.0.113.12"),
    ] {
        let report = read(attaching(subject, "", &format!("{above}\n{SPAM}")));
        assert_eq!(report.facts.source_ip, source.parse().ok(), "{above}");
    }
}

#[test]
fn reports_that_are_forwarded_together_keep_their_own_times() {
    let earlier = REPORT.replace("Tue, 03 Mar", "Mon, 02 Mar");
    let parts = [("message/rfc822", REPORT), ("message/rfc822", &earlier)];
    let report = read(mixed("Subject: Fwd: two", &parts));
    for (event, alone) in report.events.iter().zip([read(REPORT), read(&earlier)]) {
        assert_eq!(event.report_date, alone.facts.report_date);
        assert_eq!(event.arrival_date, alone.facts.arrival_date);
    }
    assert_ne!(report.events[0].report_date, report.events[1].report_date);
}
