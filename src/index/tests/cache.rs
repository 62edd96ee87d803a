//! The cache saves reading, and never changes an answer.

use std::fs;

use jiff::Timestamp;
use proptest::{collection::vec, prelude::*};
use serde_json::Value;

use super::{
    fixture::Fixture,
    mail::{about_acme, about_bolt, bundle},
};
use crate::{
    desk::cases::CaseBook,
    index::{owners::Owners, tray::Tray},
    present::{json, values::Output},
    report::samples::{damaged, read, seeded},
};

#[test]
fn the_cache_spares_reading_and_notices_every_change() {
    let mut fixture = Fixture::of_four();
    assert_eq!(fixture.load().reads(), 4);
    assert_eq!(fixture.load().reads(), 0);

    fixture.rename("new/a", "cur/a,U=5:2,S");
    fs::remove_file(fixture.path("cur/d:2,S")).unwrap();
    let index = fixture.load();
    assert_eq!(index.reads(), 0);
    assert_eq!(index.table.read().live().len(), 3);
    assert_eq!(index.letters("is:unread"), "");

    fixture.put("cur/c:2,S", "Subject: rewritten\n\n");
    let index = fixture.load();
    assert_eq!(index.reads(), 1);
    assert_eq!(index.letters("rewritten"), "c");

    let relay = "192.0.2.0/24".parse().unwrap();
    fixture.options.reader.relays.push(relay);
    assert_eq!(fixture.load().reads(), 3);
}

/// Everything that `list` and `events` would print, after a new start.
fn printed(fixture: &Fixture) -> Vec<Vec<Value>> {
    let index = fixture.load();
    let mut rows = Vec::new();
    for event in index.events("") {
        let table = index.table.read();
        let book = CaseBook::default();
        let tray = Tray::new(&table, &book, &Default::default(), Timestamp::UNIX_EPOCH);
        rows.push(Output::of_messages().values(&table, &tray, event));
        rows.push(Output::of_events().values(&table, &tray, event));
    }
    rows
}

#[test]
fn a_damaged_or_unwritable_cache_changes_no_result() {
    let mut fixture = Fixture::of_four();
    fixture.put("new/m", bundle(9, &[about_acme(8), about_bolt(8)]));
    let expected = printed(&fixture);
    assert_eq!(printed(&fixture), expected);

    let mut cache_files = fs::read_dir(fixture.root.path().join("cache")).unwrap();
    let file = cache_files.next().unwrap().unwrap().path();
    let whole = fs::read(&file).unwrap();
    for at in (0..whole.len()).step_by(7) {
        let mut flipped = whole.clone();
        flipped[at] ^= 0x41;
        for damaged in [&flipped, &whole[..at]] {
            fs::write(&file, damaged).unwrap();
            assert_eq!(printed(&fixture), expected, "byte {at}");
        }
    }
    fixture.options.cache_dir = Some(file.join("under-a-file"));
    assert_eq!(printed(&fixture), expected);
}

/// The keys of `list` that `show` does not have.
const ONLY_LISTED: [&str; 5] = ["unsorted", "warning_count", "unread", "flagged", "folder"];

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_list_and_the_panes_agree_with_or_without_the_cache(messages in vec(damaged(), 20)) {
        let fixture = Fixture::empty();
        for (number, message) in messages.iter().enumerate() {
            fixture.put(&format!("new/{number}"), message);
        }
        let output = Output::of_messages();
        for index in [fixture.load(), fixture.load()] {
            let table = index.table.read();
            let book = CaseBook::default();
            let tray = Tray::new(&table, &book, &Default::default(), Timestamp::UNIX_EPOCH);
            prop_assert_eq!(table.live().len(), messages.len());
            for message in table.live().iter() {
                let path = table.path_of(message);
                let report = read(fs::read(&path).unwrap());
                let shown = json::report(&report, &path, &Owners::default());
                let values = output.values(&table, &tray, table.first_event(message));
                for (key, listed) in output.keys().into_iter().zip(values) {
                    if !ONLY_LISTED.contains(&key) {
                        prop_assert_eq!(&listed, &shown[key], "{}", key);
                    }
                }
            }
        }
    }
}
