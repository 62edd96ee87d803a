//! A snapshot of each screen.

use super::{
    drafts::{ready, redacted_draft},
    snapshot::snapshot,
};
use crate::{
    send::outbox,
    tui::framework::app_state::News,
    workflow::drafts::{
        do_not_report,
        pending::{Pending, Stage},
    },
};

#[test]
fn browsing() {
    let flag = "F";
    let focus_original = "3";
    let all_headers_zoomed = "h z";
    snapshot("list", |bench| bench.mark().press(flag));
    snapshot("reading", |bench| bench.open().press(focus_original));
    snapshot("zoomed", |bench| {
        bench.press(focus_original).press(all_headers_zoomed)
    });
    snapshot("bad-query", |bench| bench.start_filter("type:fraud ip:1x"));
    snapshot("command", |bench| bench.type_text(":ma"));
}

#[test]
fn summaries() {
    snapshot("picker", |bench| bench.press("b"));
    snapshot("groups", |bench| bench.group_by_source());
    snapshot("overview", |bench| bench.press("O"));
    snapshot("help", |bench| bench.press("?"));
}

#[test]
fn pages_and_folders() {
    for (name, key) in [("hops", "R"), ("links", "L"), ("raw", "v")] {
        snapshot(name, |bench| bench.filter("type:fraud").press(key));
    }
    snapshot("folders", |bench| bench.press("c"));
}

#[test]
fn composing() {
    let to_note = "tab tab";
    let to_source_ip = "tab tab tab tab tab";
    snapshot("form", |bench| {
        bench.open_form().take_suggested_recipient();
        bench.press(to_note).type_text("Hello");
        bench.press(to_source_ip).type_text("x")
    });
    snapshot("review", |bench| {
        bench.review(vec![ready(redacted_draft())])
    });
}

#[test]
fn outbox_and_do_not_report_list() {
    let pending = |stage, remark: &str| Pending {
        drafted_from: Default::default(),
        id: "1".into(),
        stage,
        to: "abuse@isp.example".into(),
        subject: "FW: Last chance".into(),
        remark: remark.into(),
        attempts: 1,
        next_attempt: None,
    };
    snapshot("outbox", |bench| {
        bench.show_outbox().tell(News::Pending(vec![
            pending(Stage::Entry(outbox::State::Refused), "550 no such user"),
            pending(Stage::Draft, ""),
        ]))
    });
    snapshot("do-not-report", |bench| {
        do_not_report::block(&bench.services.desk, "isp.example");
        let decisions = bench.services.desk.decisions();
        bench.tell(News::Decisions(decisions)).press("B")
    });
}
