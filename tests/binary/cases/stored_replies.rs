//! Replies to mail that a stored desk knows of: one notice about two cases, and an answer to a reporter.

use super::{
    notices::{of_today, timeline},
    setup::{desk_with_customers, queue},
};
use crate::support::Home;

const ENTRIES: &str = include_str!("../../stored/v2/replies/notice-for-two-cases.json");
const SPAM_CASE: &str = "K7Q2M3X";
const MALWARE_CASE: &str = "M3XD9FH";
const BOTH_OVERDUE: [&str; 2] = ["Shop malware overdue 0", "Shop spam overdue 0"];

fn stored_desk() -> Home {
    let home = desk_with_customers("");
    home.write("data/arfdesk/desk-waiting/own/1.json", ENTRIES);
    home
}

#[test]
fn stored_replies_open() {
    let home = stored_desk();
    assert_eq!(queue(&home), BOTH_OVERDUE);
    let timeline = timeline(&home, SPAM_CASE);
    for words in [
        "is delayed: it@shop.example: Mailbox busy",
        "auto-reply from it@shop.example",
    ] {
        assert!(timeline.contains(words), "{timeline}");
    }
}

#[test]
fn a_reply_answers_every_case_that_its_notice_told_of() {
    for field in [
        "In-Reply-To: <case-K7Q2M3X.1@desk.example>",
        "Subject: [case K7Q2M3X]",
    ] {
        let home = stored_desk();
        home.deliver(
            "reply",
            &of_today(&format!("From: it@shop.example\n{field}\n\nDone.\n")),
        );
        assert_eq!(
            queue(&home),
            ["Shop malware answered 0", "Shop spam answered 0"]
        );
        let listed = home.run(&format!("list --query case:{MALWARE_CASE} --format json"));
        assert_eq!(listed.column("kind"), ["reply to a notice"]);
    }
}

#[test]
fn a_reporters_reply_or_a_bounce_of_our_answer_changes_no_state() {
    let home = stored_desk();
    let thread = "In-Reply-To: <case-K7Q2M3X.reporter.2@desk.example>";
    let reply = format!("From: pat@isp.example\n{thread}\n\nThank you.\n");
    home.deliver("reply", &of_today(&reply));
    let bounce = format!("From: MAILER-DAEMON@isp.example\n{thread}\n\nNo such user.\n");
    home.deliver("bounce", &of_today(&bounce));

    assert_eq!(queue(&home), BOTH_OVERDUE);
    let timeline = timeline(&home, SPAM_CASE);
    let words = r#"mail from the reporter pat@isp.example: \"Thank you.\""#;
    assert!(timeline.contains(words), "{timeline}");
    let listed = home.run(&format!("list --query case:{SPAM_CASE} --format json"));
    let mut kinds = listed.column("kind");
    kinds.sort();
    assert_eq!(kinds, ["bounce", "reporter's reply"]);
}
