//! Acting on cases, and taking that back.

use super::setup::{MILDEST, NEIGHBOUR, WORST, in_the_queue, notice_due_in};
use crate::{
    desk::cases::CaseChange,
    index::cases::Case,
    tui::{framework::app_state::News, tests::bench::Bench},
    workflow::triage::Restored,
};

#[test]
fn a_case_is_taken_given_up_and_assigned() {
    let mut bench = in_the_queue();
    assert_eq!(bench.decide("a").case_of(WORST).owner(), Some("alice"));
    assert_eq!(bench.decide("a").case_of(WORST).owner(), None);
    assert_eq!(
        bench.decide_by_name("assign bob").case_of(WORST).owner(),
        Some("bob")
    );
    assert_eq!(
        bench.decide("A carol enter").case_of(WORST).owner(),
        Some("carol")
    );
    assert_eq!(bench.undo_decision().case_of(WORST).owner(), Some("bob"));
    assert_eq!(
        bench.decide_by_name("unassign").case_of(WORST).owner(),
        None
    );
}

#[test]
fn notes_and_tags_go_on_all_marked_cases() {
    let mut bench = in_the_queue();
    let has_tag = |case: Case| {
        case.record
            .is_some_and(|record| record.tags.contains("vip"))
    };
    bench.press("space space").decide_by_name("tag vip");
    let tagged = [WORST, NEIGHBOUR, MILDEST].map(|offender| has_tag(bench.case_of(offender)));
    assert_eq!(tagged, [true, true, false]);
    assert!(!has_tag(bench.decide("g T 1").case_of(WORST)));
    bench.decide("N Phoned enter").assert_shows("noted: Phoned");
}

#[test]
fn resolving_moves_on_to_the_next_case_and_can_be_undone() {
    let mut bench = in_the_queue();
    assert_eq!(
        bench.decide("x 1").queue_rows(),
        [
            "▸open 192.0.2.18 2",
            "open 198.51.100.5 1",
            "resolved 192.0.2.17 4"
        ]
    );
    assert_eq!(bench.decide("G X").queue_rows()[0], "▸open 192.0.2.17 4");
    assert_eq!(
        bench.undo_decision().queue_rows()[2],
        "▸resolved 192.0.2.17 4"
    );
    assert_eq!(bench.undo_decision().queue_rows()[0], "▸open 192.0.2.17 4");
}

#[test]
fn merging_offers_the_likeliest_case_first_and_the_cursor_follows() {
    let mut bench = in_the_queue();
    bench.press("j M").assert_shows("Merge into");
    assert_eq!(
        bench.decide("1").queue_rows(),
        ["▸open 192.0.2.17 6", "open 198.51.100.5 1"]
    );
    assert_eq!(bench.undo_decision().queue_rows().len(), 3);
    bench
        .decide_by_name("merge ZZZZZZZ")
        .assert_shows("There is no case ZZZZZZZ");
    bench
        .decide_by_name("merge shop")
        .assert_shows("is no case id");
}

#[test]
fn an_answer_applies_to_the_case_that_was_selected_when_it_was_asked_for() {
    let mut bench = in_the_queue();
    bench
        .press("/ state:open enter A")
        .store_elsewhere(WORST, notice_due_in(3));
    bench.decide("bob enter");
    assert_eq!(bench.case_of(WORST).owner(), Some("bob"));
    assert_eq!(bench.case_of(NEIGHBOUR).owner(), None);
}

#[test]
fn a_report_is_moved_to_another_case_and_back() {
    let mut bench = in_the_queue();
    let target = bench.id_of(NEIGHBOUR);
    bench.press("enter >").assert_shows("Move to the case");
    bench
        .decide("1")
        .assert_shows(&format!("Moved 1 report to case {target}"));
    bench.assert_shows(&format!("{target} open"));
    let reports =
        |bench: &Bench| [WORST, NEIGHBOUR].map(|offender| bench.case_of(offender).figures.reports);
    assert_eq!(reports(&bench), [3, 3]);
    assert_eq!(reports(bench.undo_decision()), [4, 2]);

    bench
        .press("*")
        .decide_by_name(&format!("move-to-case {target}"));
    assert_eq!(reports(&bench), [0, 6]);
    assert_eq!(bench.press("esc").queue_rows()[1], "open 192.0.2.18 6");
    assert_eq!(reports(bench.undo_decision()), [4, 2]);
}

#[test]
fn undo_returns_the_cursor_to_its_case() {
    let mut bench = in_the_queue();
    bench.decide("x 1").undo_decision();
    assert_eq!(bench.queue_rows()[0], "▸open 192.0.2.17 4");

    bench.press("j M").decide("1").undo_decision();
    assert_eq!(bench.queue_rows()[1], "▸open 192.0.2.18 2");
}

#[test]
fn the_cursor_returns_to_a_case_that_is_listed_only_after_the_news_of_the_undo() {
    let mut bench = in_the_queue();
    let id = bench.id_of(WORST);
    bench.filter("state:open").decide("x 1");
    bench.tell(News::Restored(Restored::Case(id)));
    bench.store_elsewhere(WORST, vec![CaseChange::Reopened]);
    assert_eq!(bench.queue_rows()[0], "▸open 192.0.2.17 4");
}
