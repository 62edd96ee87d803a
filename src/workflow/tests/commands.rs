//! The user's own commands, run on messages.

use std::{thread, time::Instant};

use super::bench::{Bench, LONGEST_WAIT, wait_until};
use crate::{
    index::tests::mail::{about_acme, about_bolt, bundle},
    workflow::triage::commands::{Commands, Ran},
};

fn bench_with_two_reports() -> Bench {
    let bench = Bench::new();
    bench.deliver("new/a", about_acme(9));
    bench.deliver(".Archive/new/b", about_bolt(8));
    bench
}

fn run(commands: &Commands, bench: &Bench, command: &str, query: &str) -> Ran {
    let targets = bench.marked(&bench.load(), query);
    let ran = commands.run(
        "it",
        command,
        &targets,
        &bench.config,
        &bench.desk.decisions(),
    );
    ran.unwrap()
}

#[test]
fn a_command_gets_each_message_and_its_values() {
    let bench = bench_with_two_reports();
    let command = "echo \"$ARFDESK_CUSTOMER\" >&2; cat";
    let ran = run(&Commands::default(), &bench, command, "");
    let expected = format!("Acme\n{}Bolt\n{}", about_acme(9), about_bolt(8));
    assert_eq!(ran.output, expected);
    assert_eq!(ran.status_message.text, "Ran it on 2 messages");
}

#[test]
fn a_command_gets_the_values_of_the_event_that_the_row_shows() {
    let bench = Bench::new();
    bench.deliver("new/m", bundle(9, &[about_acme(8), about_bolt(8)]));
    let command = "echo \"$ARFDESK_CUSTOMER $ARFDESK_SOURCE_IP $ARFDESK_ORIGINAL_SUBJECT\"";
    let output = |query| run(&Commands::default(), &bench, command, query).output;
    assert_eq!(output(""), "Acme 192.0.2.9 Last chance\n");
    assert_eq!(output("customer:bolt"), "Bolt 198.51.100.5 Your parcel\n");
}

#[test]
fn a_subject_with_shell_syntax_stays_text() {
    let bench = Bench::new();
    let subject = "50% off $(echo all) `echo the` ; 'rest'";
    bench.deliver("new/a", about_acme(9).replace("Last chance", subject));
    let command = "printf %s \"$ARFDESK_ORIGINAL_SUBJECT\"";
    let ran = run(&Commands::default(), &bench, command, "");
    assert_eq!(ran.output, subject);
}

#[test]
fn a_failure_is_reported_and_the_other_messages_still_get_their_turn() {
    let bench = bench_with_two_reports();
    let command = "echo ran; test \"$ARFDESK_CUSTOMER\" = Bolt || exit 3";
    let ran = run(&Commands::default(), &bench, command, "");
    assert_eq!(ran.output, "ran\nran\n");
    assert_eq!(ran.status_message.text, "it ended with exit status: 3");
}

#[test]
fn stopping_ends_the_command_and_skips_the_remaining_messages() {
    for preamble in ["", "trap '' TERM;", "trap '' TERM; exec >&- 2>&-;"] {
        let bench = bench_with_two_reports();
        let started = bench.root.path().join("started");
        let command = format!("{preamble} touch '{}'; sleep 120", started.display());
        let commands = Commands::default();
        let start = Instant::now();
        let ran = thread::scope(|scope| {
            let running = scope.spawn(|| run(&commands, &bench, &command, ""));
            wait_until(|| started.exists());
            commands.stop_all();
            running.join().unwrap()
        });
        assert_eq!(ran.status_message.text, "Stopped it at 1 of 2 messages");
        assert!(start.elapsed() < LONGEST_WAIT, "{preamble}");
    }
}
