//! Notices, tables and near misses, in the list and in the panes.

use super::{bench::Bench, mail::Mail, snapshot::snapshot_of};
use crate::{demo, report::samples::now};

fn mail() -> Mail {
    let notices = demo::mail::notices(now().as_second()).unwrap();
    Mail::in_inbox(notices.into_iter().map(|mail| mail.text).collect())
}

fn reading(query: &str) -> Bench {
    let mut bench = Bench::with(160, 48, "", &mail());
    bench.filter(query).open();
    bench
}

#[test]
fn a_notice_in_prose_says_what_is_guessed_and_shows_its_log() {
    reading("category:login-attack")
        .assert_shows("~192.0.2.41")
        .assert_shows("Inferred")
        .assert_shows("Inferred")
        .assert_shows("no zone; taken as UTC")
        .assert_shows("3 Evidence")
        .assert_hides("No original");
}

#[test]
fn a_near_miss_says_why_it_does_not_count() {
    reading("reporter:cheaphost").assert_shows("Not counted");
}

#[test]
fn the_links_of_a_notice_are_the_reported_one_and_its_own() {
    let show_links = "L";
    reading("category:phishing")
        .press(show_links)
        .assert_shows("hxxps://www[.]trailhead[.]example/wp-content/bank/login.php")
        .assert_shows("hxxps://brandwatch[.]example/privacy");
}

#[test]
fn the_member_of_a_zip_is_among_the_attachments() {
    let show_attachments = "A";
    reading("category:vulnerable")
        .press(show_attachments)
        .assert_shows("SHA-256")
        .assert_shows("exposed-services.csv");
}

#[test]
fn screens_of_a_notice_and_a_table() {
    snapshot_of(&mail(), "notice", |bench| bench);
    snapshot_of(&mail(), "table", |bench| {
        bench.filter("category:vulnerable")
    });
}

#[test]
fn a_long_type_is_whole_on_a_narrow_screen() {
    let screen = Bench::with(80, 24, "", &mail()).screen();
    let first_row = screen.lines().nth(2).unwrap();
    assert!(first_row.contains(" login-attack "), "{screen}");
}

#[test]
fn asking_for_a_category_as_a_type_points_to_the_query_that_matches() {
    let advice = "try category:phishing instead of type:phishing";
    let mut bench = Bench::with(80, 24, "", &mail());
    bench.filter("type:phishing").assert_shows(advice).go_back();
    bench
        .filter("-type:phishing lottery")
        .assert_shows("Nothing matches; Esc")
        .go_back();
    bench
        .open_queue()
        .filter("type:phishing")
        .assert_shows(advice);
}

#[test]
fn the_menu_of_sources_starts_on_the_one_that_was_read() {
    let notice = "To: abuse@host.example\nSubject: Brute force from your network\n\n\
                  Our server 198.51.100.9 is under attack from 192.0.2.7. Please stop it.\n";
    let mut bench = Bench::with(80, 24, "", &Mail::in_inbox(vec![notice.to_owned()]));
    let correct_source = "e 1";
    bench
        .press(correct_source)
        .assert_shows("▸ 1  192.0.2.7")
        .assert_shows("198.51.100.9");
}
