//! A case from the report to the closing mail, and the reporter's side of it.

use super::{
    notices::of_today,
    setup::{CLUB, Complaint, SHOP, queue, shown},
    told::{Told, report_from},
};
use crate::support::wait_until;

#[test]
fn a_case_is_worked_from_the_report_to_the_closing_mail() {
    let told = Told::reported();
    let mail = |number: usize| {
        wait_until("the mail arrives", || told.server.mail().len() == number);
        told.last_mail()
    };
    let mut console = told.home.console("Maildir");
    console
        .shows("Brute force")
        .press("W")
        .shows("a receipt to 1 reporter");
    console.reply().shows("Thank you for your report").send();
    let receipt = mail(1);
    assert!(receipt.words().contains(&format!("[case {}]", told.id)));
    assert_eq!(receipt.field("In-Reply-To"), "<first@isp.example>");

    console
        .shows("Sent to pat")
        .shows("with a receipt")
        .forward()
        .send();
    let notice = mail(2);
    let thread = format!("In-Reply-To: {0}\nReferences: {0}\n", notice.id);
    let header = format!(
        "{thread}Message-ID: <question@shop.example>\nSubject: Re: [#4411] {}\n",
        notice.subject
    );
    told.customer_writes(
        "question",
        &header,
        "Which port was it?\n\n> We have received reports",
    );

    console
        .shows("Which port was it?")
        .press("H")
        .shows("/ search")
        .reply()
        .shows("Compose: mail");
    console
        .type_text("It was port 22.")
        .next_feedback_type()
        .review()
        .send();
    let answer = mail(3);
    assert_eq!(
        answer.field("References"),
        format!("{} <question@shop.example>", notice.id)
    );
    assert!(answer.subject.contains("[#4411]") && !answer.words().contains("your report"));
    console.shows("1 waiting");
    told.customer_writes(
        "fix",
        &format!("In-Reply-To: {}\n", answer.id),
        "We have rebuilt the machine.",
    );

    console
        .shows("rebuilt the machine")
        .press("D")
        .pick(1)
        .shows("r tells 1 reporter the result");
    console
        .shows("the result to 1 reporter")
        .reply()
        .shows("We have dealt with it")
        .send();
    let result = mail(4);
    assert!(result.words().contains("resolved") && !result.words().contains("looking into it"));
    console.shows("with the result");

    let timeline = told.timeline();
    let latest_first = [
        "with the result",
        "resolved it",
        "We have rebuilt the machine.",
        "It was port 22.",
        "Which port was it?",
        "wrote the first notice",
        "with a receipt",
        "report from pat@isp.example",
    ];
    latest_first
        .iter()
        .for_each(|words| told.timeline_has(words));
    assert!(
        latest_first.map(|words| timeline.find(words)).is_sorted(),
        "{timeline}"
    );
    assert!(told.home.names("").is_empty());
    let archived = told.home.names(".Archive");
    assert!(
        archived.len() == 3 && archived.iter().all(|name| name.ends_with('S')),
        "{archived:?}"
    );
}

#[test]
fn one_undo_brings_back_the_case_and_its_mail() {
    let told = Told::shop();
    let mut console = told.home.console("Maildir");
    console
        .shows("Mail from")
        .press("W")
        .shows("1 waiting")
        .press("D")
        .pick(1)
        .shows("3 messages");
    assert!(told.home.names("").is_empty());
    console.undo().shows("Undone: Resolved");
    assert_eq!(told.listed("is:unread", "kind").len(), 3);
    assert_eq!(told.state(), "waiting");
}

#[test]
fn a_follow_up_joins_by_its_thread_or_its_reference_and_is_no_report() {
    let again = format!(
        "We still see SSH brute force attacks from your IP address {SHOP}. Please stop this abuse."
    );
    for (header, words) in [
        (
            "Subject: Re: x\nReferences: <first@isp.example>\n",
            "Any update?",
        ),
        ("Subject: NOC-7731: any update?\n", "We have heard nothing."),
        (
            "Subject: Reminder [NOC-7731]\nIn-Reply-To: <lost@isp.example>\n",
            again.as_str(),
        ),
    ] {
        let told = Told::reported();
        told.case(&["notify", "--send"]).is(0, "Sent");
        told.stranger_writes("later", header, words);
        assert_eq!(
            queue(&told.home),
            ["Shop login-attack waiting 1"],
            "{header}"
        );
        assert_eq!(
            shown(&told.home, &told.id)["waiting_for_us"][0],
            "noc@isp.example"
        );
        assert_eq!(told.kinds_of_correspondence(), ["reporter's follow-up"]);
        assert!(told.listed("is:unsorted", "kind").is_empty());

        told.case(&[
            "write",
            "--to",
            "noc@isp.example",
            "--note",
            "Soon.",
            "--send",
        ])
        .is(0, "Sent");
        assert!(shown(&told.home, &told.id)["waiting_for_us"][0].is_null());
    }
}

#[test]
fn a_follow_up_that_accuses_someone_new_or_is_a_strangers_stays_a_report() {
    let told = Told::reported();
    let later = report_from("pat@isp.example", "second").replace(SHOP, CLUB);
    told.home.deliver(
        "later",
        &format!("In-Reply-To: <first@isp.example>\n{later}"),
    );
    told.home
        .deliver("stranger", &report_from("kim@other.example", "third"));
    assert_eq!(
        queue(&told.home),
        ["Shop login-attack open 2", "Club login-attack open 1"]
    );
}

#[test]
fn a_waiting_reporter_lifts_a_resolved_case_but_thanks_do_not() {
    let told = Told::reported();
    Complaint::about(CLUB).deliver_to(&told.home);
    told.home
        .run(&format!(
            "case {} notify --send",
            super::setup::id_of(&told.home, "customer:Club")
        ))
        .is(0, "Sent");
    told.case(&["notify", "--send"]).is(0, "Sent");
    told.case(&["resolve"]).is(0, "tells 1 reporter the result");
    told.case(&["acknowledge", "--send"])
        .is(0, "Sent to pat@isp.example");
    told.case(&["acknowledge", "--send"])
        .is(1, "1 reporter answered already");
    let pat_writes = |name, words| {
        let mail = format!(
            "From: pat@isp.example\nSubject: [case {}]\n\n{words}\n",
            told.id
        );
        told.home.deliver(name, &of_today(&mail));
        queue(&told.home).remove(0)
    };
    assert_eq!(pat_writes("thanks", "Thank you!"), "Club spam waiting 1");
    assert_eq!(
        pat_writes("question", "What did you do?"),
        "Shop login-attack resolved 1"
    );
    told.home
        .console("Maildir")
        .shows("Brute force")
        .press("W")
        .shows("1 needs you")
        .shows("reply to pat@isp.example");
}

/// Pat answers the receipt, which has just been sent.
fn pat_answers_the_receipt(words: &str) -> Told {
    let told = Told::reported();
    told.case(&["acknowledge", "--send"]).is(0, "Sent");
    let receipt = told.last_mail();
    let mail = format!(
        "From: pat@isp.example\nTo: abuse@desk.example\nMessage-ID: <later@isp.example>\nIn-Reply-To: {}\nSubject: {}\n\n{words}\n",
        receipt.id, receipt.subject
    );
    told.home.deliver("later", &of_today(&mail));
    told
}

#[test]
fn an_answer_to_a_receipt_that_names_another_address_or_a_new_incident_is_a_report() {
    let told = pat_answers_the_receipt(&format!("Thanks. Now {CLUB} is doing the same."));
    assert!(queue(&told.home).contains(&"Club login-attack open 1".to_owned()));

    let soon = jiff::Timestamp::now() + jiff::SignedDuration::from_secs(30);
    let time = soon.strftime("%F %T UTC");
    let told = pat_answers_the_receipt(&format!(
        "Thanks, but {SHOP} has started again at {time}. Please stop it."
    ));
    assert_eq!(queue(&told.home), ["Shop login-attack open 2"]);
}

#[test]
fn the_result_continues_the_thread_and_is_signed() {
    let told = pat_answers_the_receipt("Any news?");
    told.home
        .write("config/arfdesk/templates/signature.txt", "The Desk\n");
    told.case(&["resolve"]).is(0, "Resolved");
    told.case(&["acknowledge", "--send"]).is(0, "Sent");
    let result = told.last_mail();
    assert_eq!(result.field("In-Reply-To"), "<later@isp.example>");
    assert!(
        result.words().ends_with("-- \nThe Desk\n"),
        "{}",
        result.words()
    );
}

#[test]
fn whoever_has_only_followed_up_is_kept_from_the_customer_too() {
    let told = Told::reported();
    told.stranger_writes(
        "later",
        "Subject: NOC-7731: any update?\n",
        "We have heard nothing.",
    );
    let mail = told.case(&[
        "write",
        "--to",
        "customer",
        "--note",
        "noc@isp.example asks about {case}.",
    ]);
    assert!(!mail.out.contains("noc@isp.example"), "{}", mail.out);
    assert!(
        mail.out.contains(&format!("about {}.", told.id)),
        "{}",
        mail.out
    );
}

#[test]
fn a_notice_names_the_open_service_that_a_sentence_names() {
    let told = Told::reported();
    let words = format!(
        "Your host {CLUB} exposes an open memcached service on UDP port 11211. Please close it."
    );
    told.stranger_writes(
        "open",
        "Subject: Vulnerable service in your network\n",
        &words,
    );
    let id = super::setup::id_of(&told.home, "customer:Club");
    told.home
        .run(&format!("case {id} notify"))
        .is(0, "Service:     memcached")
        .is(0, "Port:        11211");
}

#[test]
fn a_confidential_case_does_not_write_to_whoever_gets_the_customers_copies() {
    let told = Told::reported();
    told.home.write(
        "customers.csv",
        "name,networks,contact,cc\nShop,192.0.2.16/28,it@shop.example,noc@reseller.example\n",
    );
    told.home
        .run("correct Maildir/new/report --confidential yes")
        .is(0, "");
    let id = super::setup::id_of(&told.home, "is:confidential");
    told.home
        .run(&format!(
            "case {id} write --to noc@reseller.example --note hello"
        ))
        .is(1, "gets copies for Shop");
}
