//! Adding, editing and deleting notes, and taking each back.

use super::{
    bench::Bench,
    mail::{Mail, report_on},
    snapshot::snapshot,
};
use crate::{tui::framework::effect::Effect, workflow::triage::Job};

const EDIT_NOTE: &str = "ctrl-e";
const DELETE_NOTE: &str = "ctrl-x";

fn two_reports() -> Bench {
    let reports = vec![report_on(1, "192.0.2.1"), report_on(2, "192.0.2.2")];
    Bench::with(160, 48, "", &Mail::in_inbox(reports))
}

/// The notes on the message under the cursor, the oldest first.
fn notes(bench: &Bench) -> Vec<String> {
    let app = &bench.console.app;
    let table = app.table.read();
    let message = table.message_of(bench.listing().row().unwrap());
    let label = app.decisions.label(table.message(message).content);
    let notes = label.into_iter().flat_map(|label| label.notes());
    notes.map(|note| note.text.clone()).collect()
}

fn replace_text<'a>(bench: &'a mut Bench, text: &str) -> &'a mut Bench {
    bench
        .press("ctrl-u")
        .type_text(text)
        .press("enter")
        .carry_out_triage()
}

#[test]
fn a_note_goes_to_what_was_selected_when_it_was_begun() {
    let pipe_to_echo = "| echo space late enter";
    let mut bench = Bench::new(80, 24);
    let row = bench.listing().row().unwrap();
    let selected = bench.console.app.table.read().message_of(row);
    bench
        .type_ahead(pipe_to_echo)
        .type_ahead("N abc")
        .catch_up()
        .lose(row);
    assert_eq!(
        bench.console.screens().len(),
        1,
        "the output has interrupted the note"
    );

    bench.type_text("def").press("enter");
    let [Effect::Triage(Job::AddNote { targets, text })] = bench.left.as_slice() else {
        panic!("no note was asked for:\n{}", bench.screen());
    };
    assert_eq!(*targets.messages, [selected]);
    assert_eq!(text, "abcdef");
    assert_eq!(bench.console.screens().len(), 2);
}

#[test]
fn a_note_is_edited_and_deleted_and_undo_takes_back_one_step_at_a_time() {
    let mut bench = two_reports();
    bench
        .add_note("Called them")
        .press(EDIT_NOTE)
        .assert_shows("Note: Called them");
    replace_text(&mut bench, "Wrote to them")
        .assert_shows("Wrote to them")
        .assert_hides("Called them");
    bench
        .press(DELETE_NOTE)
        .carry_out_triage()
        .assert_hides("Wrote to them");
    assert!(notes(&bench).is_empty());
    bench
        .show_history()
        .assert_shows("Called them")
        .assert_shows("Wrote to them")
        .go_back();

    assert_eq!(notes(bench.undo()), ["Wrote to them"]);
    assert_eq!(notes(bench.undo()), ["Called them"]);
    assert!(notes(bench.undo()).is_empty());
    bench.undo().assert_shows("There is nothing to undo");
}

#[test]
fn undo_after_a_note_leaves_the_move_before_it_alone() {
    let mut bench = two_reports();
    bench
        .archive()
        .carry_out_triage()
        .add_note("Called them")
        .undo();
    assert!(notes(&bench).is_empty());
    assert_eq!(bench.listing().len(), 1);
    assert_eq!(bench.undo().listing().len(), 2);
}

#[test]
fn of_several_notes_the_chosen_one_changes() {
    let mut bench = two_reports();
    bench
        .press(DELETE_NOTE)
        .assert_shows("There is no note here");
    bench.add_note("Alpha").add_note("Beta").add_note("Gamma");
    bench
        .press(DELETE_NOTE)
        .type_text("Beta")
        .press("enter")
        .carry_out_triage();
    assert_eq!(notes(&bench), ["Alpha", "Gamma"]);
    bench.press(EDIT_NOTE).type_text("Gamma").press("enter");
    assert_eq!(notes(replace_text(&mut bench, "Delta")), ["Alpha", "Delta"]);
}

#[test]
fn the_menu_of_notes() {
    // The Report pane gives a note's age by the real clock, so another pane covers it.
    let zoom_description = "1 z";
    snapshot("which-note", |bench| {
        bench
            .add_note("Called the customer")
            .add_note("They have closed the account");
        bench.press(zoom_description).press(EDIT_NOTE)
    });
}

#[test]
fn text_that_goes_nowhere_spares_a_message_that_is_listed_meanwhile() {
    let mut bench = Bench::new(80, 24);
    bench.press("t late enter").filter("tag:late");
    bench.press("N abc").assert_shows("so this goes nowhere");
    assert_eq!(bench.carry_out_triage().search_again().listing().len(), 1);
    assert!(!bench.press("enter").is_triage_waiting());
}
