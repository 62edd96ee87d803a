//! Who has written back: the customer, a machine, a mail server or a stranger.

use super::{
    notices::{desk_sending_to, of_today},
    setup::{CLUB, CUSTOMERS, SHOP, queue},
    told::Told,
};
use crate::support::smtp::{Fault, Script, Server};

/// Delivers a whole mail, in which `{ID}` and `{SUBJECT}` stand for the notice's.
fn receive(told: &Told, name: &str, mail: &str) {
    let notice = told.last_mail();
    let mail = mail
        .replace("{ID}", &notice.id)
        .replace("{SUBJECT}", &notice.subject);
    told.home.deliver(name, &of_today(&mail));
}

/// Each mail, as a header and a body, goes to a notified case of its own.
fn assert_each_leaves(state: &str, mails: &[(&str, &str)]) {
    for (header, body) in mails {
        let told = Told::shop();
        let from = if header.contains("From:") {
            ""
        } else {
            "From: jo@shop.example\n"
        };
        receive(
            &told,
            "reply",
            &format!("{from}In-Reply-To: {{ID}}\n{header}\n{body}\n"),
        );
        assert_eq!(
            queue(&told.home),
            [format!("Shop spam {state} 3")],
            "{header}{body}"
        );
    }
}

#[test]
fn receipts_rules_and_reactions_are_no_answers() {
    assert_each_leaves(
        "waiting",
        &[
            ("", "A support ticket has now been opened for your request."),
            (
                "Subject: Ticket Received - 4411 - {SUBJECT}\n",
                "Somebody will be in touch.",
            ),
            ("", "Ihre Anfrage wurde unter der Nummer 4411 registriert."),
            (
                "X-MS-Exchange-Generated-Message-Source: Mailbox Rules Agent\n",
                "Hello from our IT.",
            ),
            (
                "",
                "Jo is no longer with Shop. This mailbox is not monitored.",
            ),
            ("", "[heart] Jo Roe reacted to your message:"),
            ("Content-Type: text/plain; charset=utf-8\n", "👍"),
            (
                "From: MAILER-DAEMON@mx.shop.example\nSubject: Delivery status notification: warning\n",
                "Hi!",
            ),
        ],
    );
}

#[test]
fn staff_are_people_whatever_their_help_desk_adds() {
    assert_each_leaves(
        "answered",
        &[
            (
                "Precedence: bulk\nX-RT-Loop-Prevention: shop\n",
                "Thanks for the report. Which list was it?",
            ),
            (
                "Precedence: bulk\n",
                "Thanks for reporting this. We found a hijacked mailbox.",
            ),
            (
                "Auto-Submitted: auto-generated\n",
                "We have suspended the account.",
            ),
            ("", "Sorry for the delay, I was out of the office."),
            (
                "Auto-Submitted: auto-generated\n",
                "Reply above this line.\n\nJo commented:\n\nThey all opted in.",
            ),
            ("", "I opened a ticket with our developer."),
        ],
    );
}

#[test]
fn a_bounce_is_known_without_the_daemons_name_in_from() {
    assert_each_leaves(
        "open",
        &[
            (
                "From: Mail System <relay@shop.example>\nReturn-Path: <MAILER-DAEMON>\n",
                "550 5.1.1 it: gone",
            ),
            (
                "From: postmaster@shop.example\nSubject: Onbestelbaar: {SUBJECT}\n",
                "Het adres bestaat niet.",
            ),
        ],
    );
}

#[test]
fn a_token_or_an_id_in_the_text_is_enough_to_join() {
    for quoted in ["Summary: {SUBJECT}", "Your message {ID}:"] {
        let told = Told::shop();
        let body = format!(
            "Your request has been logged.\n\n{quoted}\nWe have seen spam from your IP address {SHOP}. Please stop this abuse."
        );
        receive(
            &told,
            "receipt",
            &format!(
                "From: desk@helpdesk.example\nTo: abuse@desk.example\nSubject: #4411\n\n{body}\n"
            ),
        );
        assert_eq!(queue(&told.home), ["Shop spam waiting 3"]);
        told.timeline_has("auto-reply from desk@helpdesk.example");
    }
}

#[test]
fn a_contacts_new_mail_is_unsorted_and_never_a_complaint_against_them() {
    let told = Told::shop();
    let words = format!(
        "We have seen brute force attacks from your IP address {SHOP}. Please stop this abuse."
    );
    told.customer_writes("new", "Subject: Abuse report\n", &words);
    assert_eq!(told.complaints(), 3);
    assert_eq!(
        told.listed("unsorted:likely", "kind"),
        ["mail from a customer"]
    );
    told.home
        .console("Maildir")
        .shows("Abuse report")
        .filter("unsorted:likely")
        .shows("1 of ")
        .press(">")
        .shows("the writer's own");

    // Only the desk remembers the address now.
    told.home
        .write("customers.csv", CUSTOMERS.replace("it@shop.example", ""));
    assert_eq!(queue(&told.home), ["Shop spam waiting 3"]);
}

#[test]
fn a_mail_that_names_one_case_and_accuses_another_customer_is_a_complaint() {
    for (from, state) in [
        ("pat@isp.example", "waiting"),
        ("it@shop.example", "answered"),
    ] {
        let told = Told::shop();
        let words = format!(
            "We have seen SSH brute force attacks from your IP address {CLUB}. Please stop this abuse."
        );
        receive(
            &told,
            "other",
            &format!("From: {from}\nTo: abuse@desk.example\nSubject: {{SUBJECT}}\n\n{words}\n"),
        );
        assert_eq!(told.state(), state);
        assert_eq!(told.listed("customer:Club", "source_ip"), [CLUB]);
        told.home
            .run("show Maildir/new/other --format json")
            .is(0, "names-a-case");
    }
}

#[test]
fn one_key_turns_an_answer_into_none_and_back() {
    let told = Told::shop();
    let due = super::setup::shown(&told.home, &told.id)["due"].clone();
    receive(
        &told,
        "reply",
        "From: jo@shop.example\nIn-Reply-To: {ID}\nSubject: Hello\n\nNoted.\n",
    );
    let mut console = told.home.console("Maildir");
    console
        .shows("Hello")
        .press("W")
        .shows("answered")
        .press("~")
        .shows("an automatic reply came");
    assert_eq!(super::setup::shown(&told.home, &told.id)["due"], due);
    console
        .enter()
        .shows("4 of ")
        .filter("Hello")
        .shows("1 of ")
        .press("~")
        .shows("counts as an answer");
    assert_eq!(told.state(), "answered");
}

#[test]
fn the_timeline_has_the_customers_words_and_none_of_ours() {
    let told = Told::shop();
    let header = "From: jo@shop.example\nIn-Reply-To: {ID}\n";
    receive(
        &told,
        "html",
        &format!(
            "{header}Content-Type: text/html\n\nHi,<div>On Monday abuse@desk.example wrote:</div><blockquote>Ours</blockquote>It was a test box.<blockquote>Ours</blockquote>It is off."
        ),
    );
    receive(
        &told,
        "czech",
        &format!(
            "{header}\nHotovo.\n\nOdesílatel: abuse@desk.example\nDatum: dnes\nPředmět: x\n\nOurs\n"
        ),
    );
    told.timeline_has("Hi, It was a test box. It is off.");
    let comments = "##- Reply above this line -##\n\nUpdated.\n-----\nJo, Monday\n\nIt is off now.\n-----\nDesk, Sunday\n\nOurs";
    receive(&told, "comments", &format!("{header}\n{comments}\n"));
    told.timeline_has("It is off now.");
    told.timeline_has("Hotovo.");
    assert!(!told.timeline().contains("Ours"));
}

fn told_at_two_contacts(script: Script) -> Told {
    let server = Server::start(script);
    let home = desk_sending_to(&server, "");
    home.write(
        "customers.csv",
        CUSTOMERS.replace("it@shop.example", "it@shop.example;boss@shop.example"),
    );
    Told::at(server, home)
}

#[test]
fn a_notice_has_bounced_only_when_it_has_for_every_contact() {
    let told = told_at_two_contacts(Script::default());
    for (name, state) in [("boss", "waiting"), ("it", "open")] {
        let words = format!(
            "<{name}@shop.example>: no such user\n\nTo: it@shop.example, boss@shop.example\nMessage-ID: {{ID}}"
        );
        receive(
            &told,
            name,
            &format!("From: MAILER-DAEMON@mx.desk.example\nSubject: failure notice\n\n{words}\n"),
        );
        assert_eq!(told.state(), state);
    }
}

#[test]
fn a_refused_contact_does_not_stop_the_notice_for_the_other() {
    let fault = Some(("RCPT TO:<boss", Fault::Reply("550 no such user")));
    let told = told_at_two_contacts(Script {
        fault,
        ..Script::default()
    });
    assert_eq!(told.server.mail()[0].to, ["it@shop.example"]);
    assert_eq!(told.state(), "waiting");
    told.timeline_has("but not to boss@shop.example (550 no such user)");
}
