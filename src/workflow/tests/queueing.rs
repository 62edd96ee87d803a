//! A reviewed batch goes into the outbox whole or not at all.

use super::bench::Bench;
use crate::{
    compose::Draft,
    index::tests::mail::{ACME_CONTACT, BOLT_CONTACT, about_acme, about_bolt},
    send::outbox::State,
    workflow::drafts::{
        composing::Ready,
        drafting::{self, Start},
        pending::{self, Stage},
    },
};

const DRAFT_ID: &str = "draft";
const WAITING: Stage = Stage::Entry(State::Waiting);

/// Stores a draft that forwards one report to each customer, and gives its messages.
fn reviewed_batch(bench: &Bench) -> Vec<Ready> {
    bench.deliver("new/a", about_acme(9));
    bench.deliver("new/b", about_bolt(8));
    let draft = bench.forward("");
    bench.config.drafts().save(DRAFT_ID, &draft).unwrap();
    drafting::prepare_all(&bench.config, &bench.desk, &draft).unwrap()
}

fn stages(bench: &Bench) -> Vec<Stage> {
    let pending = pending::list(&bench.config);
    pending.iter().map(|one| one.stage).collect()
}

#[test]
fn a_queued_batch_takes_the_place_of_its_draft() {
    let bench = Bench::new();
    let messages = reviewed_batch(&bench);
    drafting::queue_all(&bench.config, DRAFT_ID, &messages, None).unwrap();
    assert_eq!(stages(&bench), [WAITING, WAITING]);
    let pending = pending::list(&bench.config);
    let mut recipients: Vec<_> = pending.into_iter().map(|one| one.to).collect();
    recipients.sort();
    assert_eq!(recipients, [ACME_CONTACT, BOLT_CONTACT]);
}

#[test]
fn a_batch_that_fails_halfway_queues_nothing_and_keeps_its_draft() {
    let bench = Bench::new();
    let mut messages = reviewed_batch(&bench);
    // No file system takes a name this long.
    messages[1].id = "x".repeat(300);
    assert!(drafting::queue_all(&bench.config, DRAFT_ID, &messages, None).is_err());
    assert_eq!(stages(&bench), [Stage::Draft]);
}

#[test]
fn taking_an_entry_back_takes_that_one_and_no_other() {
    let bench = Bench::new();
    let messages = reviewed_batch(&bench);
    drafting::queue_all(&bench.config, DRAFT_ID, &messages, None).unwrap();
    let id = messages[1].id.clone();
    let opened = drafting::open(&bench.config, &bench.desk, &Start::TakeBack { id }, true).unwrap();
    assert_eq!(
        opened.draft.items[0].original,
        messages[1].draft.items[0].original
    );
    assert_eq!(stages(&bench), [WAITING, Stage::Draft]);
    assert_eq!(pending::list(&bench.config)[0].to, ACME_CONTACT);
}

#[test]
fn blank_text_starts_no_draft() {
    let start = drafting::Start::FromText(" \n".into());
    let refusal = Bench::new().open(&start).unwrap_err();
    assert_eq!(
        refusal.to_string(),
        "that is empty, so there is nothing to report"
    );
}

#[test]
fn a_folder_of_drafts_that_cannot_be_listed_is_shown_as_unreadable() {
    use crate::workflow::drafts::pending::{self, Stage};

    let bench = Bench::new();
    let dir = bench.config.drafts().dir;
    std::fs::create_dir_all(dir.parent().unwrap()).unwrap();
    std::fs::write(dir, "").unwrap();
    assert_eq!(pending::list(&bench.config)[0].stage, Stage::Unreadable);
}

#[test]
fn a_report_that_an_older_release_would_edit_into_a_leak_has_a_version_that_it_refuses() {
    const SPAM: &str = include_str!("../../../tests/samples/spam.eml");
    let version = |text: &str, change: fn(&mut Draft)| {
        let bench = Bench::new();
        let mut draft = bench.open(&Start::FromText(text.into())).unwrap();
        draft.to = "abuse@isp.example".into();
        change(&mut draft);
        let messages = bench.reviewed(&draft);
        drafting::queue_all(&bench.config, DRAFT_ID, &messages, None).unwrap();
        let file = bench
            .config
            .outbox()
            .dir
            .join(format!("{}.json", messages[0].id));
        let stored: serde_json::Value =
            serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap();
        stored["version"].clone()
    };
    assert_eq!(version(SPAM, |_| {}), 1);
    assert_eq!(version(SPAM, |draft| draft.hides_receiver = true), 3);
    assert_eq!(
        version(SPAM, |draft| draft.items[0].is_confidential = true),
        3
    );
    assert_eq!(version("https://bank.example/login", |_| {}), 3);
}
