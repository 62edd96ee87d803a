//! The review screen: its summary, and what its keys do.

use super::{
    bench::Bench,
    drafts::{ready, redacted_draft},
};
use crate::{
    compose::Draft,
    report::samples::SPAM,
    tui::framework::{app_state::News, effect::Effect},
    workflow::drafts::{
        composing::Ready,
        pending::{self, Stage},
    },
};

const SEND: &str = "y";

/// A redacted abuse report about a spam that ends with `footer`.
fn with_footer(footer: &str) -> Ready {
    let mut draft = Draft {
        feedback_type: "abuse".into(),
        ..redacted_draft()
    };
    draft.items[0].original = format!("{SPAM}{footer}\n").into();
    ready(draft)
}

fn is_queued(bench: &Bench) -> bool {
    !bench.services.config.outbox().list().unwrap().is_empty()
}

fn is_sending(bench: &Bench) -> bool {
    bench
        .left
        .iter()
        .any(|effect| matches!(effect, Effect::Send(_)))
}

fn put_in_outbox(bench: &mut Bench, id: &str) {
    let ready = ready(Draft {
        note: format!("The note of {id}"),
        ..redacted_draft()
    });
    let config = &bench.services.config;
    config
        .outbox()
        .add(id, &ready.composed, &ready.draft, "Sent".into())
        .unwrap();
}

#[test]
fn mail_leaves_only_by_y_on_a_review_that_was_shown() {
    let mut bench = Bench::new(80, 24);
    bench.press(SEND).type_text(":send").press("enter");
    bench
        .ask_for_review()
        .type_ahead(SEND)
        .finish_review(vec![ready(redacted_draft())]);
    bench.open().go_down();
    assert!(!is_queued(&bench) && !is_sending(&bench));
    bench.press(SEND);
    assert!(
        is_queued(&bench) && is_sending(&bench),
        "{}",
        bench.screen()
    );
}

#[test]
fn routine_notices_are_no_check_to_read() {
    let messages = vec![
        with_footer(""),
        with_footer(""),
        with_footer("Ask kb77@other.example"),
    ];
    Bench::new(160, 48)
        .review(messages)
        .assert_shows("; 1 with a check to read");
}

#[test]
fn a_long_list_of_remaining_addresses_is_whole_in_the_second_pane() {
    let addresses: Vec<_> = (10..60)
        .map(|number| format!("u{number}@other.example"))
        .collect();
    // Escaped in the original, an address can reach the screen only by way of the list.
    let footer = addresses.join("\n").replace('@', "%40");
    let mut bench = Bench::new(160, 48);
    bench
        .review(vec![with_footer(&footer)])
        .assert_shows("52 addresses remain");
    bench.press("2");
    for address in &addresses {
        bench.assert_shows(address);
    }
}

#[test]
fn editing_a_queued_message_takes_the_one_that_is_reviewed() {
    let mut bench = Bench::new(80, 24);
    put_in_outbox(&mut bench, "reviewed");
    let entries = pending::list(&bench.services.config);
    bench.show_outbox().tell(News::Pending(entries)).open();

    put_in_outbox(&mut bench, "newcomer");
    let mut entries = pending::list(&bench.services.config);
    entries.sort_by_key(|entry| entry.id != "newcomer");
    bench.tell(News::Pending(entries));
    bench.press("e").assert_shows("The note of reviewed");

    let entries = pending::list(&bench.services.config);
    assert_eq!(entries.len(), 2);
    for entry in entries {
        assert_eq!(
            entry.stage == Stage::Draft,
            entry.id == "reviewed",
            "{entry:?}"
        );
    }
}
