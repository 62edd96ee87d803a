//! The way from the queue to the review of its notices, and back.

use super::setup::{MILDEST, NEIGHBOUR, WORST, mail};
use crate::{
    tui::{
        framework::{
            app_state::News,
            effect::{Effect, Event},
        },
        tests::bench::Bench,
    },
    workflow::triage::Job,
};

const NOTIFY: &str = "f";
const EDIT: &str = "e";

/// In the queue of a desk where every offender is a customer with a contact.
fn with_customers() -> Bench {
    with_customers_in(tempfile::tempdir().unwrap().path())
}

/// A notice can leave only while the customers table in `directory` is there.
fn with_customers_in(directory: &std::path::Path) -> Bench {
    let customers = directory.join("customers.csv");
    let rows = format!(
        "name,networks,contact\nShop,{WORST},it@shop.example\n\
         Club,{NEIGHBOUR},it@club.example\nBolt,{MILDEST},it@bolt.example\n"
    );
    std::fs::write(&customers, rows).unwrap();
    let settings = format!("customers = {customers:?}\n[identity]\nfrom = 'abuse@desk.example'\n");
    let mut bench = Bench::with(80, 24, &settings, &mail());
    bench.open_queue();
    bench
}

#[test]
fn escape_leads_from_the_review_back_to_the_queue_and_keeps_the_marks() {
    let mut bench = with_customers();
    bench.mark().mark().press(NOTIFY);
    bench.assert_shows("Review 1 of 2").assert_shows("Esc back");
    bench
        .go_back()
        .assert_shows("Evidence of")
        .assert_shows("2 marked");
}

#[test]
fn escape_leads_back_to_a_form_that_was_used() {
    let mut bench = with_customers();
    bench.mark().mark().press(NOTIFY).press(EDIT);
    bench.press("ctrl-s").assert_shows("Review 1 of 2");
    bench
        .go_back()
        .assert_shows("Compose 1 of 2")
        .assert_shows("Esc close");
}

#[test]
fn a_notice_to_another_customer_has_a_check_to_read() {
    let mut bench = with_customers();
    bench
        .press(NOTIFY)
        .assert_shows("Left out: the complainant's words")
        .assert_hides("check ")
        .press(EDIT);
    bench.press("up up ctrl-u it@club.example ctrl-s");
    bench.assert_shows("it@club.example belongs to Club, and this is about Shop");
}

#[test]
fn the_review_of_a_notice_lists_all_that_is_attached() {
    let mut bench = with_customers();
    bench.send(Event::Resize {
        width: 200,
        height: 48,
    });
    let screen = bench.press(NOTIFY).screen();
    assert!(screen.contains("Attached events.csv"), "{screen}");
    assert_eq!(screen.matches("Attached (no name)").count(), 1, "{screen}");
}

#[test]
fn the_review_of_a_notice_shows_its_table_and_its_samples() {
    let mut bench = with_customers();
    bench.press(NOTIFY);
    let (events_pane, samples_pane) = ("2", "3");
    bench
        .press(events_pane)
        .assert_shows("2 Events")
        .assert_shows("source_ip")
        .assert_hides(",abuse,");
    bench.press(samples_pane).assert_shows("Sample 1 of 1");
    bench.press("]").assert_shows("This is the only message");
}

#[test]
fn no_key_acts_on_a_screen_that_is_too_small_to_show_it() {
    let mut bench = with_customers();
    let resize = |width, height| Event::Resize { width, height };
    bench.send(resize(20, 5));
    bench.press(NOTIFY).assert_shows("Too small");
    bench.send(resize(80, 24));
    bench.press("j").assert_hides("Review");
}

#[test]
fn a_note_typed_on_an_empty_queue_does_not_run_as_keys() {
    let mut bench = with_customers();
    bench.press("/ z z z enter").assert_shows("No case matches");
    bench.press("N").press("q").press("?");
    bench
        .assert_shows("No case is selected, so this goes nowhere")
        .assert_shows("q?");
}

#[test]
fn only_a_notice_that_is_sent_marks_the_mail_of_its_case_as_seen() {
    let marked_as_seen = |bench: &Bench| -> usize {
        let counts = bench.left.iter().map(|effect| match effect {
            Effect::Triage(Job::DecideWithMail { mail, .. }) => mail.len(),
            _ => 0,
        });
        counts.sum()
    };
    let directory = tempfile::tempdir().unwrap();
    let mut bench = with_customers_in(directory.path());
    bench.press(NOTIFY).go_back();
    bench.tell(News::Queued(Default::default()));
    assert_eq!(marked_as_seen(&bench), 0);
    bench.press("j").press(NOTIFY).press("y");
    assert_eq!(marked_as_seen(&bench), 2, "{}", bench.screen());
    assert!(bench.queue_rows()[2].starts_with('▸'), "{}", bench.screen());
}

#[test]
fn a_wide_review_keeps_the_lines_of_the_advice_whole() {
    for width in [120, 160] {
        let mut bench = with_customers();
        bench.send(Event::Resize { width, height: 45 });
        bench.press(NOTIFY);
        for line in include_str!("../../../../assets/templates/advice-spam.txt").lines() {
            bench.assert_shows(line);
        }
        bench.assert_shows("2 Events").assert_shows("3 Samples");
    }
}
