//! Replies and bounces join their cases, and are never counted as complaints.

use super::{
    notices::{desk_sending_to, of_today, open_shops_case},
    setup::{Complaint, SHOP, queue},
    told::{Sent, Told},
};
use crate::support::{
    REPORT,
    smtp::{Script, Server},
};

/// These words would be a complaint about Shop in any other mail.
const ACCUSATION: &str = "We have seen SSH brute force attacks from your IP address 192.0.2.17. \
    Please stop this abuse.";

#[test]
fn a_reply_joins_by_either_thread_field_or_by_the_token() {
    let told = Told::shop();
    let Sent { id, .. } = told.last_mail();
    assert_eq!(told.state(), "waiting");
    let headers = [
        format!("Subject: Hello\nIn-Reply-To: {id}\n"),
        format!(
            "Subject: Hello\nIn-Reply-To: <2@shop.example>\nReferences: {id}\n <2@shop.example>\n"
        ),
        format!(
            "Subject: =?utf-8?Q?Gr=C3=BC=C3=9Fe_=5Bcase_{}=5D?=\n",
            told.id.to_lowercase()
        ),
    ];
    for (number, header) in headers.iter().enumerate() {
        told.customer_writes(&number.to_string(), header, &format!("Answer {number}."));
        told.timeline_has(&format!(
            "reply from it@shop.example: \\\"Answer {number}.\\\""
        ));
    }
    assert_eq!(queue(&told.home), ["Shop spam answered 3"]);
    assert_eq!(told.kinds_of_correspondence(), ["reply to a notice"; 3]);

    let before = told.timeline();
    std::fs::remove_dir_all(told.home.path("cache")).unwrap();
    assert_eq!(told.timeline(), before);
}

#[test]
fn the_excerpt_is_the_writers_own_words() {
    let told = Told::shop();
    let header = format!(
        "Subject: Re: notice\nIn-Reply-To: {}\n",
        told.last_mail().id
    );
    let bodies = [
        "On top.\n\nOn Monday, Abuse Desk <\nabuse@desk.example> wrote:\n> QUOTED",
        "Abuse Desk wrote:\n> QUOTED\n\nBelow,\nin two lines.\n-- \nQUOTED signature",
        "As Outlook does.\n\n-----Original Message-----\nFrom: abuse@desk.example\n\nQUOTED",
    ];
    for (number, body) in bodies.iter().enumerate() {
        told.customer_writes(&number.to_string(), &header, body);
    }
    let html =
        "<p>In HTML.</p><div>On Monday, the desk wrote:</div><blockquote>QUOTED</blockquote>";
    told.customer_writes("html", &format!("{header}Content-Type: text/html\n"), html);
    for words in [
        "On top.",
        "Below, in two lines.",
        "As Outlook does.",
        "In HTML.",
    ] {
        told.timeline_has(&format!("\\\"{words}\\\""));
    }
}

#[test]
fn a_reply_is_no_complaint_anywhere_even_before_its_case_is_looked_at() {
    let told = Told::shop();
    let notice = told.last_mail();
    let home = &told.home;
    let counts = || {
        ["stats --by source-ip", "suppressions", "events"]
            .map(|command| home.run(command).is(0, "").out)
    };
    let before = counts();

    let header = format!(
        "Subject: Abuse from 192.0.2.17\nIn-Reply-To: {}\n",
        notice.id
    );
    told.customer_writes("accusing", &header, ACCUSATION);
    told.customer_attaches("attaching", "", &notice.text);
    home.deliver("copy", &notice.text);

    assert_eq!(counts(), before);
    assert_eq!(told.complaints(), 3);
    for name in ["accusing", "attaching", "copy"] {
        let shown = home.run(&format!("show Maildir/new/{name} --format json"));
        assert_eq!(shown.column("feedback_type"), ["null"], "{name}");
        assert_eq!(shown.column("source_ip"), ["null"], "{name}");
    }
    assert_eq!(
        told.kinds_of_correspondence(),
        [
            "copy of our own mail",
            "reply to a notice",
            "reply to a notice"
        ]
    );
}

#[test]
fn writing_back_goes_to_the_customer_and_not_to_the_author_of_what_they_attach() {
    let told = Told::shop();
    let thread = format!("In-Reply-To: {}\n", told.last_mail().id);
    told.customer_attaches("reply", &thread, REPORT);
    let mut console = told.home.console("Maildir");
    console
        .shows("reply to a")
        .filter("reply to a notice")
        .shows("1 of ")
        .shows("Is this spam?");
    console
        .reply()
        .type_text("Yes.")
        .review()
        .send()
        .shows("Sent to");
    assert_eq!(told.server.mail().pop().unwrap().to, ["it@shop.example"]);
}

#[test]
fn a_copy_of_our_notice_is_no_answer() {
    let told = Told::shop();
    told.home.deliver("copy", &told.last_mail().text);
    assert_eq!(queue(&told.home), ["Shop spam waiting 3"]);
}

#[test]
fn a_token_hides_no_complaint() {
    let told = Told::shop();
    let id = &told.id;
    let unknown_case = "Subject: Abuse from 192.0.2.17 [case 0000000]\n";
    told.stranger_writes("unknown", unknown_case, ACCUSATION);
    // A desk further upstream can arrive at the very id of our case.
    let another_desks = format!(
        "Subject: Abuse from 192.0.2.17 [case {id}]\nMessage-ID: <case-{id}.1@upstream.example>\n"
    );
    told.stranger_writes("upstream", &another_desks, ACCUSATION);
    let fields = format!(
        "In-Reply-To: {}\nSubject: [case {id}] ",
        told.last_mail().id
    );
    let report = REPORT.replacen("Subject: ", &fields, 1);
    told.home.deliver("report", &report);
    told.stranger_writes(
        "forwarded",
        &format!("Subject: Fwd: [case {id}]\nContent-Type: message/rfc822\n"),
        REPORT,
    );

    assert_eq!(told.complaints(), 7);
    assert_eq!(told.state(), "waiting");
}

#[test]
fn the_token_of_a_case_that_was_never_told_means_nothing() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "");
    let id = open_shops_case(&home);
    home.run(&format!("case {id} note Watching")).is(0, "Noted");
    let untold = Told { server, home, id };
    let header = format!("Subject: Abuse from 192.0.2.17 [case {}]\n", untold.id);
    untold.stranger_writes("early", &header, ACCUSATION);
    assert_eq!(untold.complaints(), 4);
    assert_eq!(untold.state(), "open");
}

#[test]
fn a_correction_makes_a_complaint_of_a_reply_until_it_is_cleared() {
    let told = Told::shop();
    let header = format!("Subject: Abuse from 192.0.2.17 [case {}]\n", told.id);
    told.customer_writes("reply", &header, ACCUSATION);
    assert_eq!(told.state(), "answered");

    told.home
        .run("correct Maildir/new/reply --complaint yes")
        .is(0, "");
    assert_eq!(told.complaints(), 4);
    assert_eq!(told.state(), "waiting");

    told.home.run("correct Maildir/new/reply --clear").is(0, "");
    assert_eq!(told.complaints(), 3);
    assert_eq!(told.state(), "answered");
}

#[test]
fn an_auto_reply_is_no_answer() {
    let told = Told::shop();
    let Sent { id, subject, .. } = told.last_mail();
    let marked =
        format!("Subject: Re: {subject}\nIn-Reply-To: {id}\nAuto-Submitted: auto-replied\n");
    told.customer_writes("marked", &marked, "Back on Monday.");
    told.customer_writes(
        "away",
        &format!("Subject: Automatic reply: {subject}\n"),
        "Back soon.",
    );
    told.customer_writes(
        "ticket",
        &format!("Subject: [#4711] {subject}\n"),
        "Your request has been received, and a ticket has been opened.",
    );
    assert_eq!(told.state(), "waiting");
    assert_eq!(told.kinds_of_correspondence(), ["auto-reply"; 3]);

    told.customer_writes(
        "person",
        &format!("Subject: Re: {subject}\nAuto-Submitted: no\n"),
        "Thanks for letting us know. We will get back to you today.",
    );
    assert_eq!(told.state(), "answered");
}

#[test]
fn a_bounce_opens_the_case_again_and_a_delay_does_not() {
    let told = Told::shop();
    let notice = told.last_mail();
    told.server_reports("delay", "delayed", &notice);
    told.server_reports("receipt", "relayed", &notice);
    assert_eq!(told.state(), "waiting");
    told.timeline_has("the notice is delayed: it@shop.example: Mailbox full");

    told.server_reports("bounce", "failed", &notice);
    assert_eq!(queue(&told.home), ["Shop spam open 3"]);
    told.timeline_has("the notice bounced: it@shop.example: Mailbox full");
    told.notify();
    assert_eq!(told.state(), "waiting");
}

#[test]
fn a_bounce_in_prose_joins_by_what_it_quotes() {
    for quoted_field in ["Message-ID", "Subject"] {
        let told = Told::shop();
        let Sent { id, subject, .. } = told.last_mail();
        let value = if quoted_field == "Subject" {
            subject
        } else {
            id
        };
        let deliver = |name: &str, subject: &str| {
            let mail = format!(
                "From: MAILER-DAEMON@shop.example\nSubject: {subject}\n\nNo luck.\n\n{quoted_field}: {value}\n"
            );
            told.home.deliver(name, &of_today(&mail));
        };
        deliver("delay", "Warning: message 1a2b delayed 24 hours");
        assert_eq!(told.state(), "waiting");
        deliver("bounce", "failure notice");
        assert_eq!(told.state(), "open");
    }
}

#[test]
fn a_bounce_of_an_older_notice_leaves_the_newer_one_standing() {
    let told = Told::shop();
    let first = told.last_mail();
    Complaint::about(SHOP).deliver_to(&told.home);
    told.notify();
    told.server_reports("old", "failed", &first);
    assert_eq!(told.state(), "waiting");
    told.server_reports("new", "failed", &told.last_mail());
    assert_eq!(told.state(), "open");
}

#[test]
fn a_reply_follows_its_case_into_a_merge() {
    let told = Told::shop();
    Complaint::about(SHOP)
        .of_type("virus")
        .deliver_to(&told.home);
    let other = super::setup::id_of(&told.home, "category:malware");
    told.home
        .run(&format!("case {} merge {other}", told.id))
        .is(0, "Merged");
    told.customer_writes(
        "reply",
        &format!("In-Reply-To: {}\n", told.last_mail().id),
        "Done.",
    );
    assert_eq!(queue(&told.home), ["Shop malware answered 4"]);
    assert_eq!(
        told.listed(&format!("case:{other} -is:report"), "kind")
            .len(),
        1
    );
}
