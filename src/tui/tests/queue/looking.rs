//! What the queue shows, and the ways into it and out of it.

use jiff::tz::TimeZone;

use super::setup::{
    MILDEST, NEIGHBOUR, REPLY, WORST, hours_from_now, in_the_queue, mail, notice_due_in,
    notice_queued, replied,
};
use crate::{
    desk::cases::{CaseChange, ReplyKind},
    tui::{
        framework::{app_state::News, effect::Event},
        tests::{
            bench::Bench,
            mail::{Mail, report_on},
            snapshot::snapshot_of,
        },
    },
};

fn with_notices_out(bench: &mut Bench) -> &mut Bench {
    bench
        .open_queue()
        .store_elsewhere(WORST, notice_due_in(3))
        .store_elsewhere(WORST, vec![replied(ReplyKind::Answer, REPLY)])
        .store_elsewhere(NEIGHBOUR, notice_due_in(-5))
        .store_elsewhere(MILDEST, notice_due_in(30))
}

#[test]
fn the_screens_look_right() {
    snapshot_of(&mail(), "queue", |bench| {
        with_notices_out(bench).decide("a").decide("t urgent enter")
    });
    snapshot_of(&mail(), "queue-timeline", |bench| {
        with_notices_out(bench).press("H")
    });
    snapshot_of(&mail(), "queue-merge", |bench| {
        bench.open_queue().press("M")
    });
}

#[test]
fn the_cursor_stays_on_its_case_when_the_order_changes() {
    let mut bench = in_the_queue();
    assert_eq!(
        bench.queue_rows(),
        [
            "▸open 192.0.2.17 4",
            "open 192.0.2.18 2",
            "open 198.51.100.5 1"
        ]
    );
    bench.store_elsewhere(WORST, notice_due_in(3));
    assert_eq!(bench.queue_rows()[2], "▸waiting 192.0.2.17 4");
    bench
        .assert_shows("2 need you · 1 waiting")
        .assert_shows("in 3 h");

    bench.console.app.now = hours_from_now(8).to_zoned_datetime(TimeZone::UTC);
    bench
        .search_again()
        .assert_shows("3 need you · 0 waiting")
        .assert_shows("5 h late");
    assert_eq!(bench.queue_rows()[0], "▸overdue 192.0.2.17 4");
}

#[test]
fn a_notice_that_has_not_arrived_is_named_in_its_row() {
    let uncertain = CaseChange::NoticeUncertain {
        message_id: "notice@desk.example".into(),
        cause: "the connection broke".into(),
    };
    let steps = [
        (notice_queued(), "queued", "in the outbox"),
        (uncertain, "uncertain", "it may or may not"),
        (
            replied(ReplyKind::Bounce, "a bounce"),
            "bounced",
            "it bounced",
        ),
    ];
    let mut bench = in_the_queue();
    for (change, in_row, in_evidence) in steps {
        let screen = bench.store_elsewhere(WORST, vec![change]).screen();
        assert!(screen.lines().nth(3).unwrap().contains(in_row), "{screen}");
        bench.assert_shows(in_evidence);
    }
}

#[test]
fn the_whole_timeline_has_our_words_and_theirs_or_says_why_not() {
    let mut bench = Bench::with(160, 48, "", &mail());
    with_notices_out(&mut bench)
        .press("H")
        .assert_shows("| Please stop this mailing.")
        .assert_shows("| It was bought from a broker.")
        .press("esc")
        .store_elsewhere(WORST, vec![replied(ReplyKind::Answer, "a deleted mail")])
        .press("H")
        .assert_shows("the whole mail is not shown");
}

#[test]
fn enter_lists_the_reports_of_all_folders_and_escape_leads_back_step_by_step() {
    let mut bench = in_the_queue();
    let id = bench.id_of(WORST);
    bench.press("space k enter");
    assert_eq!(bench.listing().len(), 4);
    bench
        .assert_shows(&format!("/ case:{id}"))
        .assert_shows(&format!("{id} open"));
    bench
        .press("esc")
        .assert_shows("3 need you")
        .assert_shows("1 marked");
    bench.press("esc").assert_hides("1 marked");
    bench.press("esc").assert_shows("Inbox");
    assert_eq!(bench.listing().len(), 6 + 1);
}

#[test]
fn a_report_leads_to_its_case() {
    let mut bench = Bench::with(80, 24, "", &mail());
    bench.press("I").assert_shows("This message is in no case");
    bench.press("G I");
    assert_eq!(bench.queue_rows()[1], "▸open 192.0.2.18 2");
}

#[test]
fn a_long_timeline_scrolls_and_keeps_its_place_when_the_queue_is_answered_again() {
    let note = |number| CaseChange::Noted {
        text: format!("call {number}"),
    };
    let mut bench = in_the_queue();
    bench.store_elsewhere(WORST, (0..40).map(note).collect());
    bench.press("tab tab").assert_hides("opened");
    bench.press("G").search_again().assert_shows("opened");
}

#[test]
fn the_queue_is_sorted_as_the_list_is() {
    let mut bench = in_the_queue();
    assert_eq!(
        bench
            .decide_by_name("sort offender")
            .decide_by_name("sort offender")
            .queue_rows()[0],
        "▸open 198.51.100.5 1"
    );
    assert_eq!(
        bench.assert_shows("by offender").press("S 1").queue_rows()[0],
        "▸open 192.0.2.17 4"
    );
}

#[test]
fn a_filter_narrows_the_queue() {
    let mut bench = in_the_queue();
    bench
        .press("/ ip:198.51.100.0/24 enter")
        .assert_shows("1 of 3");
    assert_eq!(bench.queue_rows(), ["▸open 198.51.100.5 1"]);
    bench
        .press("/ state:overdue enter")
        .assert_shows("No case matches");
    assert_eq!(bench.press("esc").queue_rows().len(), 3);
}

#[test]
fn an_empty_queue_says_why() {
    let mut without_mail = Bench::with(80, 24, "", &Mail::default());
    without_mail
        .open_queue()
        .assert_shows("no folder has a complaint");
    without_mail.press("x").assert_shows("No case is selected");
    let old = Mail::in_inbox(vec![report_on(2, WORST)]);
    Bench::with(160, 48, "", &old)
        .open_queue()
        .assert_shows("before 2026-02-17 is history");
}

#[test]
fn opening_the_queue_fixes_where_history_ends_unless_read_only() {
    let has_begun = |bench: &Bench| bench.services.desk.decisions().cases().begins.is_some();
    let mut bench = Bench::with(80, 24, "", &mail());
    bench.console.app.is_read_only = true;
    assert!(!has_begun(bench.open_queue().press("q")));
    bench.console.app.is_read_only = false;
    assert!(has_begun(bench.open_queue()));
}

#[test]
fn keys_that_act_on_mail_do_nothing_here_whatever_the_config_binds() {
    let mut bench = Bench::with(80, 24, "[keys]\narchive = \"x\"", &mail());
    bench.open_queue().press("d s F");
    assert!(bench.left.is_empty());
    bench
        .decide_by_name("archive")
        .assert_shows("archive does not apply");
    bench.decide("x 1").assert_shows("Resolved case");
}

#[test]
fn a_colleague_at_a_case_is_named_and_does_not_cover_its_owner() {
    for (width, is_named_in_row) in [(80, false), (160, true)] {
        let mut bench = Bench::with(width, 24, "", &mail());
        bench.open_queue().decide("a");
        let id = bench.id_of(WORST);
        bench.tell(News::Viewers([(id, ["bob".to_owned()].into())].into()));
        bench.assert_shows(&format!("Evidence of {id} · bob here"));
        let screen = bench.screen();
        let row = screen.lines().nth(3).unwrap();
        assert!(row.contains('@'), "{screen}");
        assert_eq!(row.contains("alice"), is_named_in_row, "{screen}");
        assert_eq!(row.contains("bob here"), is_named_in_row, "{screen}");
    }
}

#[test]
fn the_title_leaves_out_a_count_that_does_not_fit_whole() {
    let mut bench = in_the_queue();
    bench.press("space S 4").send(Event::Resize {
        width: 60,
        height: 24,
    });
    let screen = bench.screen();
    let title = screen.lines().next().unwrap();
    assert_eq!(
        Vec::from_iter(title.split_whitespace()).join(" "),
        "arfdesk Cases 3 need you 1 marked · by offender"
    );
}
