//! Batches and pauses, with a script in the place of sendmail.

use std::fs;

use jiff::Timestamp;
use tempfile::TempDir;

use super::{FlushScope, flush, queue, scheduler::Scheduler};
use crate::{
    compose::Purpose,
    config::{Config, Dirs, TextFile},
    desk::Desk,
    send::outbox::{Claim, Outbox},
    workflow::drafts::composing::{self, About, Subject},
};

const ACCEPTED: i32 = 0;
const NO_SUCH_USER: i32 = 67;
const TRY_LATER: i32 = 75;
const WRONG_PASSWORD: i32 = 77;
const CANNOT_RUN: i32 = 127;

struct Bench {
    root: TempDir,
    config: Config,
    desk: Desk,
    scheduler: Scheduler,
}

impl Bench {
    fn new(exit_code: i32) -> Self {
        let root = tempfile::tempdir().unwrap();
        let dirs = Dirs::under(root.path());
        let text = format!(
            "[identity]\nfrom = 'abuse@desk.example'\n[smtp]\n\
             sendmail_command = 'cd \"{}\" && echo >> calls && exit $(cat exit-code) #'",
            root.path().display()
        );
        let path = dirs.config_file();
        let config = Config::from_source(TextFile { path, text }, dirs).unwrap();
        let bench = Self {
            root,
            desk: Desk::new(&config.desk),
            config,
            scheduler: Scheduler::default(),
        };
        bench.exit_with(exit_code);
        bench
    }

    fn exit_with(&self, code: i32) {
        fs::write(self.root.path().join("exit-code"), code.to_string()).unwrap();
    }

    /// How often the script has run.
    fn calls(&self) -> usize {
        fs::read(self.root.path().join("calls")).map_or(0, |lines| lines.len())
    }

    /// Queues messages, and gives their ids.
    fn queue(&self, count: usize) -> Vec<String> {
        let outbox = self.config.outbox();
        let claims = claim_new(&self.config, &outbox, count);
        claims.into_iter().map(|claim| claim.entry.id).collect()
    }

    /// What the scheduler says when it is woken so many seconds from now.
    fn wake_after(&mut self, seconds: i64) -> Option<String> {
        let now = Timestamp::from_second(Timestamp::now().as_second() + seconds).unwrap();
        let notice = self
            .scheduler
            .send_due(&self.config, &self.desk, now, &mut |_| {});
        notice.map(|notice| notice.text)
    }
}

fn claim_new<'a>(config: &Config, outbox: &'a Outbox, count: usize) -> Vec<Claim<'a>> {
    let spam = include_bytes!("../../../tests/samples/spam.eml").to_vec();
    let item =
        composing::start_item(config, Purpose::Report, About::Message, Subject::file(spam)).item;
    let mut draft = composing::draft(config, Purpose::Report, vec![item]);
    draft.to = "abuse@isp.example".into();
    let desk = Desk::new(&config.desk);
    let mut claims = Vec::new();
    for _ in 0..count {
        let ready = composing::prepare(config, &desk, &draft, &draft.items[0]).unwrap();
        claims.push(queue(config, outbox, &ready, config.dirs.data.join("Sent")).unwrap());
    }
    claims
}

#[test]
fn a_batch_that_is_still_being_queued_gets_one_tally() {
    let mut bench = Bench::new(ACCEPTED);
    let outbox = bench.config.outbox();
    // When the flush lists the outbox, two entries are claimed, one is free and two are missing.
    let mut held = claim_new(&bench.config, &outbox, 2);
    bench.queue(1);
    let flush_scope = FlushScope::DueAt(Timestamp::now());
    let tally = flush(&bench.config, &bench.desk, flush_scope, &mut |_, _| {
        if !held.is_empty() {
            held.extend(claim_new(&bench.config, &outbox, 2));
            held.clear();
        }
    });
    let summary = tally.summary().unwrap().text;
    assert!(summary.starts_with("5 of 5 messages sent"), "{summary}");
    assert_eq!(bench.wake_after(0), None);
}

#[test]
fn progress_counts_up_to_the_whole_batch() {
    let bench = Bench::new(ACCEPTED);
    bench.queue(3);
    let mut shown = Vec::new();
    flush(
        &bench.config,
        &bench.desk,
        FlushScope::All,
        &mut |_, tally| {
            shown.extend(tally.progress());
        },
    );
    assert_eq!(shown, ["Sending message 2 of 3", "Sending message 3 of 3"]);
}

#[test]
fn the_summary_names_the_gravest_failure_and_counts_what_an_outage_left() {
    let mut bench = Bench::new(ACCEPTED);
    bench.queue(6);
    let mut later_codes = [TRY_LATER, NO_SUCH_USER, CANNOT_RUN].into_iter();
    let desk = Desk::new(&bench.config.desk);
    let tally = flush(&bench.config, &desk, FlushScope::All, &mut |_, _| {
        bench.exit_with(later_codes.next().unwrap());
    });
    assert_eq!(
        tally.summary().unwrap().text,
        "1 of 6 messages sent. Sending stopped: sendmail ended with exit status: 127. \
         4 messages wait in the outbox. Refused for abuse@isp.example: \
         sendmail ended with exit status: 67. It stays in the outbox"
    );
    bench.exit_with(ACCEPTED);
    assert!(bench.wake_after(3600).unwrap().starts_with("4 of 4"));
}

#[test]
fn an_outage_is_said_once_and_retried_with_one_back_off_for_all() {
    let mut bench = Bench::new(CANNOT_RUN);
    bench.queue(3);
    assert!(bench.wake_after(1000).unwrap().contains("3 messages wait"));
    assert_eq!(bench.wake_after(1000), None);
    assert_eq!(bench.calls(), 1);
    assert_eq!(bench.wake_after(1015), None);
    assert_eq!(bench.calls(), 2);
    assert_eq!(bench.wake_after(1030), None);
    assert_eq!(bench.calls(), 2);
    bench.exit_with(ACCEPTED);
    assert!(bench.wake_after(1045).unwrap().starts_with("3 of 3"));
}

#[test]
fn a_wrong_password_is_tried_again_only_when_the_operator_sends() {
    let mut bench = Bench::new(WRONG_PASSWORD);
    let ids = bench.queue(3);
    assert!(bench.wake_after(0).unwrap().contains("Nothing is retried"));
    assert_eq!(bench.wake_after(86_400), None);
    assert_eq!(bench.calls(), 1);

    bench.queue(1);
    assert!(bench.wake_after(0).unwrap().contains("4 messages wait"));
    assert_eq!(bench.wake_after(86_400), None);
    assert_eq!(bench.calls(), 2);

    bench.exit_with(ACCEPTED);
    let notice = bench
        .scheduler
        .send_again(&bench.config, &bench.desk, Timestamp::now(), &ids[0]);
    assert!(notice.unwrap().text.starts_with("Sent to"));
    assert!(bench.wake_after(60).unwrap().starts_with("3 of 3"));
}
