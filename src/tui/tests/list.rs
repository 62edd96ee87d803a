//! What keys and news do to the list, and which effects they ask for.

use super::{
    bench::Bench,
    gestures::AskedFor,
    mail::{Mail, report_on},
};
use crate::{
    report::samples::varied,
    tui::framework::effect::{Effect, Event, Input},
    workflow::triage::Rename,
};

#[test]
fn moving_and_looking_change_nothing_but_enter_marks_seen() {
    let around_the_list = "j j G g pgdn";
    let through_the_panes = "1 j 2 3 z esc esc";
    let to_next_unread = "n";
    let mut bench = Bench::new(160, 48);
    bench
        .press(around_the_list)
        .press(through_the_panes)
        .press(to_next_unread);
    assert!(bench.left.is_empty());
    assert_eq!(
        bench.open().renames(),
        [AskedFor {
            rename: Rename::Read,
            messages: 1
        }]
    );
}

#[test]
fn actions_apply_to_the_marks_or_the_group_and_the_cursor_moves_on() {
    let mut bench = Bench::new(80, 24);
    bench.archive();
    bench
        .mark()
        .go_down()
        .go_down()
        .mark_up_to_here()
        .go_up()
        .archive();
    assert_eq!(
        bench.renames(),
        [AskedFor::archiving(1), AskedFor::archiving(4)]
    );
    assert_eq!(bench.listing().cursor.index, 5);

    bench.left.clear();
    let largest = bench.group_by_source().listing().events_at(0).len();
    assert_eq!(bench.archive().renames(), [AskedFor::archiving(largest)]);
    assert_eq!(bench.go_up().open().listing().len(), largest);
}

#[test]
fn the_cursor_and_marks_stay_on_their_messages_when_others_leave() {
    let mut bench = Bench::new(80, 24);
    let rows = bench
        .go_down()
        .mark()
        .go_down()
        .listing()
        .found
        .rows
        .clone();
    let marked = bench.console.app.table.read().message_of(rows[1]);
    assert_eq!(bench.lose(rows[0]).listing().row(), Some(rows[3]));
    assert_eq!(Vec::from_iter(bench.list().marks.messages.iter()), [marked]);
    assert_eq!(bench.lose(rows[3]).listing().row(), Some(rows[4]));
}

#[test]
fn a_bad_query_keeps_the_last_result_and_history_brings_one_back() {
    let drop_last_word = "ctrl-w enter";
    let recall_last_query = "/ up enter";
    let mut bench = Bench::new(80, 24);
    let frauds = bench.start_filter("type:fraud").listing().len();
    assert!(frauds > 0 && frauds < varied().len());
    assert_eq!(
        bench.type_text(" ip:x").press("enter").listing().len(),
        frauds
    );
    assert!(bench.list().filter.is_some());
    assert_eq!(
        bench.press(drop_last_word).go_back().listing().len(),
        varied().len()
    );
    assert_eq!(bench.press(recall_last_query).listing().len(), frauds);
}

#[test]
fn keys_typed_ahead_wait_for_the_result_that_they_are_meant_for() {
    let mark_all_and_archive = "* a";
    let mut bench = Bench::new(80, 24);
    bench
        .type_ahead("/ type:fraud enter")
        .type_ahead(mark_all_and_archive);
    assert!(!bench.is_triage_waiting());
    let frauds = bench.catch_up().listing().len();
    assert_eq!(bench.renames(), [AskedFor::archiving(frauds)]);
    assert!(frauds < varied().len());
}

#[test]
fn a_name_typed_in_the_move_menu_is_the_folder_that_is_meant() {
    for (typed, folder) in [
        ("Cases", "Cases"),
        ("se", "Sent"),
        ("2026", "2026"),
        ("quarantine", "quarantine"),
    ] {
        let mut bench = Bench::new(80, 24);
        // The folders' counts arrive after the name was typed.
        bench.type_ahead("M").type_ahead(typed).catch_up();
        assert_eq!(
            bench.press("enter").renames(),
            [AskedFor::moving(1, folder)]
        );
    }
}

#[test]
fn a_year_typed_in_the_folder_menu_is_the_folder_of_that_name() {
    let mail = Mail {
        last_year: vec![report_on(3, "192.0.2.17")],
        ..Mail::default()
    };
    let mut bench = Bench::with(80, 24, "", &mail);
    bench.change_folder("2025").assert_shows("arfdesk  2025");
}

#[test]
fn pasted_text_never_runs_as_keys() {
    let paste = |text: &str| Event::Input(Input::Paste(text.into()));
    let mut bench = Bench::new(80, 24);
    assert!(bench.send(paste("*d\nq")).left.is_empty());
    bench.press(":").send(paste("trash\n"));
    assert!(bench.renames().is_empty() && bench.console.is_asking());
}

#[test]
fn q_leads_back_a_step_at_a_time_and_then_quits() {
    let mut bench = Bench::new(80, 24);
    bench.group_by_source().open();
    assert!(bench.press("q q").left.is_empty());
    assert!(matches!(bench.press("q").left.as_slice(), [Effect::Quit]));
}

#[test]
fn undo_puts_the_cursor_back_on_the_group_that_was_archived() {
    let mut bench = Bench::new(80, 24);
    let archived = bench
        .group_by_source()
        .go_down()
        .listing()
        .events_at(1)
        .to_vec();
    let listing = bench.archive().carry_out_triage().undo().listing();
    assert_eq!(listing.events_at(listing.cursor.index), archived);
}

#[test]
fn a_long_explanation_of_a_mistake_is_whole_on_a_narrow_screen() {
    Bench::new(80, 24)
        .start_filter("is:urgent")
        .assert_shows("`urgent` does not fit here")
        .assert_shows("confidential or unsorted");
}
