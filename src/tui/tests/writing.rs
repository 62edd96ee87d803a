//! Where a forward starts, and what the list says of its draft.

use super::{
    bench::Bench,
    mail::{Mail, report_on},
};
use crate::{tui::framework::app_state::News, workflow::drafts::pending};

const FORWARD: &str = "f";

fn bench() -> Bench {
    let inbox = vec![report_on(20, "192.0.2.17"), report_on(19, "192.0.2.18")];
    Bench::with(80, 24, "", &Mail::in_inbox(inbox))
}

#[test]
fn one_forward_and_several_start_in_the_same_field() {
    let mut one = bench();
    let mut several = bench();
    several.mark().mark();
    for bench in [&mut one, &mut several] {
        let screen = bench.press(FORWARD).type_text("noc@isp.example").screen();
        let typed_in = screen.lines().find(|line| line.contains("noc@isp.example"));
        assert!(
            typed_in.is_some_and(|line| line.contains("To ")),
            "{screen}"
        );
    }
}

#[test]
fn a_message_with_a_draft_says_so_in_its_row_and_its_pane() {
    let mut bench = bench();
    bench.assert_hides("[draft]");
    bench.press(FORWARD).type_text("noc@isp.example").go_back();
    let drafts = pending::list(&bench.services.config);
    bench
        .tell(News::Pending(drafts))
        .assert_shows("1 draft not sent  (o)");
    assert_eq!(bench.screen().matches("[draft]").count(), 1);
    bench.go_down().assert_hides("draft not sent");
    bench.go_up().tell(News::Pending(Vec::new()));
    bench.assert_hides("[draft]").assert_hides("draft not sent");
}
