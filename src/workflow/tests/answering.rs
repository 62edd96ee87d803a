//! Answers to the people who reported a case.

use std::fs;

use jiff::Timestamp;

use super::bench::Bench;
use crate::{
    compose::Draft,
    desk::cases::{CaseId, Delivery},
    index::tests::mail::ACME_IP,
    workflow::{
        cases::{acknowledging, casework::Casework, notifying::Refusal},
        drafts::drafting,
        sending::{self, FlushScope},
    },
};

const ARF: &str = include_str!("../../../tests/samples/report.eml");

/// `header` has at least the From field.
fn complaint(header: &str, words: &str) -> String {
    let now = Timestamp::now().strftime("%a, %d %b %Y %H:%M:%S +0000");
    format!(
        "{header}\nTo: abuse@desk.example\nDate: {now}\nSubject: SSH brute force from {ACME_IP}\n\n\
         Your host {ACME_IP} attacked our server with SSH login attempts. {words}\n"
    )
}

/// A desk whose mail ends up in the file `sent`.
fn bench() -> Bench {
    Bench::sending_with(|root| {
        let sent = root.join("sent");
        format!("sh -c 'cat >> {}' sendmail", sent.display())
    })
}

/// The answers for the desk's only case.
fn draft(bench: &Bench) -> (CaseId, Result<Draft, Refusal>) {
    let opened = bench.load();
    let casework = Casework {
        table: &opened.table,
        desk: &bench.desk,
        config: &bench.config,
    };
    let ids: Vec<_> =
        casework.with_planner(|planner| planner.cases.iter().map(|(case, _)| case.id).collect());
    assert_eq!(ids.len(), 1);
    (ids[0], acknowledging::draft(casework, ids[0]))
}

/// Puts the answers in the outbox and tries each once. Gives their ids.
fn send(bench: &Bench, draft: &Draft) -> Vec<String> {
    let messages = drafting::prepare_all(&bench.config, &bench.desk, draft).unwrap();
    drafting::queue_all(&bench.config, "draft", &messages, None).unwrap();
    sending::flush(&bench.config, &bench.desk, FlushScope::All, &mut |_, _| {});
    messages.into_iter().map(|ready| ready.id).collect()
}

fn answered(bench: &Bench, id: CaseId) -> Vec<String> {
    let decisions = bench.desk.decisions();
    let mut recipients = Vec::new();
    for sent in &decisions.cases().record(id).unwrap().messages {
        if matches!(sent.delivery, Delivery::Sent { .. }) {
            recipients.extend_from_slice(&sent.message.recipients);
        }
    }
    recipients.sort();
    recipients
}

#[test]
fn each_person_is_answered_once_and_no_program_is() {
    let bench = bench();
    let complaints = [
        complaint("From: erin@one.example", "Please stop it."),
        complaint("From: erin@one.example", "It goes on."),
        complaint("From: Frank <frank@two.example>", "Please stop it."),
        complaint("From: no-reply@three.example", ""),
        complaint("From: ops@four.example\nAuto-Submitted: auto-generated", ""),
        complaint(
            "From: ops@five.example",
            "This mail was automatically generated.",
        ),
    ];
    for (number, mail) in complaints.iter().enumerate() {
        bench.deliver(&format!("new/{number}"), mail);
    }
    let (id, first) = draft(&bench);
    let first = first.unwrap();
    assert_eq!(
        first.case_mail().unwrap().omissions,
        ["Left out: 3 reports from feedback loops, feeds or no-reply addresses"]
    );
    let (_, rival) = draft(&bench);

    send(&bench, &first);
    send(&bench, &rival.unwrap());

    assert_eq!(
        answered(&bench, id),
        ["erin@one.example", "frank@two.example"]
    );
    let sent = fs::read_to_string(bench.root.path().join("sent")).unwrap();
    assert_eq!(sent.matches(&format!("<case-{id}.reporter.")).count(), 2);
    assert_eq!(sent.matches("erin@").count(), 1);
    assert_eq!(sent.matches(&format!("[case {id}]")).count(), 2);
    let refusal = draft(&bench).1.unwrap_err().to_string();
    assert!(
        refusal.contains("2 reporters answered already"),
        "{refusal}"
    );
}

#[test]
fn a_feedback_loop_is_not_answered_whatever_its_address() {
    let bench = bench();
    let today = Timestamp::now().strftime("%a, %d %b %Y").to_string();
    let report = ARF
        .replace("Tue, 03 Mar 2026", &today)
        .replace("192.0.2.17", ACME_IP);
    bench.deliver("new/1", report.replace("fbl@", "erin@"));
    let refusal = draft(&bench).1.unwrap_err().to_string();
    assert!(
        refusal.contains("1 report from feedback loops"),
        "{refusal}"
    );
}

#[test]
fn an_answer_that_was_discarded_can_be_written_again() {
    let bench = Bench::sending_with(|_| "sh -c 'cat > /dev/null; exit 75' sendmail".into());
    bench.deliver("new/1", complaint("From: erin@one.example", ""));
    let (id, first) = draft(&bench);
    let entries = send(&bench, &first.unwrap());
    assert!(draft(&bench).1.is_err());

    drafting::discard(&bench.config, &bench.desk, &entries[0]).unwrap();

    assert!(answered(&bench, id).is_empty());
    assert_eq!(draft(&bench).1.unwrap().items[0].to, "erin@one.example");
}
