//! Files and directories that have been still for a while are trusted, and that changes no answer.

use std::{collections::HashSet, fs, os::unix::fs::MetadataExt, time::Duration};

use jiff::Timestamp;

use super::{fixture::Fixture, mail::report};
use crate::{
    index::columns::Column,
    mailbox::{settling::SettlingTime, visit::settled_version},
};

/// Enough files for their directory's listing to be kept.
const FILES: usize = 210;

fn numbered(number: usize) -> String {
    report(10, "abuse", "192.0.2.10", &format!("shop{number}.example"))
}

fn large_maildir() -> Fixture {
    let fixture = Fixture::empty();
    for number in 0..FILES {
        fixture.put(&format!("cur/{number}:2,S"), numbered(number));
    }
    fixture
}

/// Shortens the settling time, and returns once it has passed for everything in `cur`.
fn let_settle(fixture: &mut Fixture) {
    let settling_time = SettlingTime(Duration::from_millis(50));
    fixture.options.settling_time = settling_time;
    let last_change = Timestamp::now();
    while !settling_time.has_passed(last_change, Timestamp::now()) {
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// The name and the domain of each message, after a new start.
fn listed(fixture: &Fixture) -> Vec<String> {
    let index = fixture.load();
    let events = index.events("");
    let table = index.table.read();
    let mut rows = Vec::new();
    for event in events {
        let path = table.path_of(table.message_of(event));
        let domain = table.text(event, Column::Domain);
        rows.push(format!("{} {domain}", path.display()));
    }
    rows.sort();
    rows
}

fn listed_without_cache(fixture: &mut Fixture) -> Vec<String> {
    let elsewhere = tempfile::tempdir().unwrap();
    let cache_dir = fixture.options.cache_dir.replace(elsewhere.path().into());
    let rows = listed(fixture);
    fixture.options.cache_dir = cache_dir;
    rows
}

#[test]
fn a_file_that_was_read_while_fresh_is_known_by_its_inode_once_it_has_settled() {
    let mut fixture = large_maildir();
    fixture.options.settling_time = SettlingTime(Duration::MAX);
    assert_eq!(fixture.load().reads(), FILES);
    let_settle(&mut fixture);
    assert_eq!(fixture.load().reads(), 0);

    // Only a look at the file's times would show this change, which a Maildir does not allow.
    let inode = || fs::metadata(fixture.path("cur/0:2,S")).unwrap().ino();
    let inode_before = inode();
    fixture.put("cur/0:2,S", numbered(FILES));
    assert_eq!(inode(), inode_before);
    assert_eq!(fixture.load().reads(), 0);
}

#[test]
fn every_change_shows_at_once_in_a_directory_whose_listing_was_kept() {
    let changes: [fn(&Fixture); 5] = [
        |fixture| fixture.put("cur/late:2,", numbered(FILES)),
        |fixture| fixture.rename("cur/1:2,S", "cur/1:2,FS"),
        |fixture| fixture.rename("cur/2:2,S", ".Archive/cur/2:2,S"),
        |fixture| fs::remove_file(fixture.path("cur/3:2,S")).unwrap(),
        |fixture| {
            fixture.put("tmp/4", numbered(FILES + 1));
            fixture.rename("tmp/4", "cur/4:2,S");
        },
    ];
    let mut fixture = large_maildir();
    for change in changes {
        let_settle(&mut fixture);
        let before = listed(&fixture);
        assert_eq!(listed(&fixture), before);
        change(&fixture);
        let after = listed(&fixture);
        assert_ne!(after, before);
        assert_eq!(after, listed_without_cache(&mut fixture));
    }
}

#[test]
fn a_damaged_listing_is_ignored() {
    let mut fixture = large_maildir();
    let_settle(&mut fixture);
    let before = listed(&fixture);
    for file in fs::read_dir(fixture.root.path().join("cache")).unwrap() {
        let path = file.unwrap().path();
        let bytes = fs::read(&path).unwrap();
        fs::write(&path, &bytes[bytes.len() / 2..]).unwrap();
    }
    assert_eq!(listed(&fixture), before);
}

#[test]
fn numbered_names_with_neighbouring_inodes_have_different_versions() {
    let mut versions = HashSet::new();
    for number in 0..300 {
        for name in [format!("cur/{number}"), format!("cur/{number}.m")] {
            for inode in 1..300 {
                assert!(versions.insert(settled_version(name.as_bytes(), inode)));
            }
        }
    }
}
