//! Writing a result to a file.

use std::fs;

use serde_json::Value;

use super::bench::Bench;
use crate::{
    index::tests::mail::{about_acme, about_bolt},
    mailbox::Mailbox,
    workflow::triage::export,
};

/// Exports a report in the inbox and one in the archive, and gives what was written.
fn exported(bench: &Bench, name: &str) -> anyhow::Result<String> {
    bench.deliver("new/a", about_acme(9));
    bench.deliver(".Archive/new/b", about_bolt(8));
    let opened = bench.load();
    let path = bench.root.path().join(name);
    export::export(
        &bench.marked(&opened, ""),
        &path,
        &opened.archive,
        &Default::default(),
        &bench.config.index,
    )?;
    Ok(fs::read_to_string(path)?)
}

#[test]
fn json_lines_and_csv_have_a_row_for_each_message() {
    let bench = Bench::new();
    let lines = exported(&bench, "out.jsonl").unwrap();
    let parse = |line| serde_json::from_str(line).unwrap();
    let rows: Vec<Value> = lines.lines().map(parse).collect();
    assert_eq!(rows.len(), 2);
    assert_eq!(rows[0]["customer"], "Acme");
    assert_eq!(rows[1]["folder"], "Archive");

    let table = exported(&bench, "out.CSV").unwrap();
    let lines: Vec<_> = table.lines().collect();
    assert_eq!(lines.len(), 3);
    assert!(
        lines[0].ends_with(",category,folder,confidential,unsorted"),
        "{table}"
    );
    assert!(lines[2].ends_with(",fraud,Archive,,"), "{table}");
}

#[test]
fn an_mbox_reads_back_as_the_same_messages() {
    let bench = Bench::new();
    exported(&bench, "out.mbox").unwrap();
    let mbox = Mailbox::open(&bench.root.path().join("out.mbox")).unwrap();
    let mut messages = Vec::new();
    for name in mbox.list().unwrap().iter() {
        messages.push(String::from_utf8(mbox.read(name).unwrap()).unwrap());
    }
    assert_eq!(messages, [about_acme(9), about_bolt(8)]);
}

#[test]
fn an_export_overwrites_nothing_and_stays_out_of_the_maildir() {
    let bench = Bench::new();
    let taken = bench.root.path().join("taken.csv");
    fs::write(&taken, "mine").unwrap();
    assert!(exported(&bench, "taken.csv").is_err());
    assert_eq!(fs::read_to_string(taken).unwrap(), "mine");

    for (name, cause) in [
        ("Maildir/.Archive/new/out.csv", "inside the Maildir"),
        ("out.txt", ".jsonl, .csv or .mbox"),
    ] {
        let error = exported(&bench, name).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        assert!(!bench.root.path().join(name).exists());
    }
}
