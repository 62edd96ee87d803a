//! Keeping the table in step with a folder that changes.

use std::{
    fs,
    ops::ControlFlow,
    sync::{Mutex, OnceLock},
    time::Duration,
};

use rustix::fs::{CWD, Mode, mkfifoat};

use super::{
    fixture::{Fixture, Index},
    mail::report,
};
use crate::{
    index::{
        scan::{Problem, Scanner, Sink},
        updates::Update,
    },
    mailbox::{Mailbox, archive::Archive, settling::SettlingTime, watch::Watch},
    report::samples::REPORT,
};

#[test]
fn a_rescan_keeps_rows_through_renames_and_skips_what_is_no_file() {
    let fixture = Fixture::of_four();
    let index = fixture.load();
    let before = index.events("");
    fixture.rename("new/a", "cur/a:2,S");
    fs::remove_file(fixture.path("cur/b:2,FS")).unwrap();
    mkfifoat(CWD, fixture.path("new/fifo"), Mode::RWXU).unwrap();
    std::os::unix::fs::symlink("nowhere", fixture.path("new/link")).unwrap();
    fs::create_dir(fixture.path("new/dir")).unwrap();

    index.rescan();
    let after = index.events("");
    assert_eq!(after, [before[0], before[2], before[3]]);
    let table = index.table.read();
    let name_of = |&event| table.name(table.message_of(event));
    let names: Vec<_> = after.iter().map(name_of).collect();
    assert_eq!(names, [b"cur/a:2,S", b"cur/c:2,S", b"cur/d:2,S"]);
}

/// Shows each update to a test before the index takes it.
struct WatchedSink<'a> {
    index: &'a Index,
    watch: &'a (dyn Fn(&Update) + Sync),
}

impl Sink for WatchedSink<'_> {
    fn take(&self, update: Update) -> ControlFlow<()> {
        (self.watch)(&update);
        self.index.take(update)
    }

    fn wait_until_applied(&self) {}

    fn problem(&self, problem: Problem) {
        self.index.problem(problem);
    }

    fn wants_new_mail_first(&self, _: &Mailbox) -> bool {
        true
    }
}

#[test]
fn a_message_is_lost_only_when_two_listings_miss_it() {
    let fixture = Fixture::of_four();
    let index = fixture.load();
    index.rescan();
    assert_eq!(index.letters(""), "abcd");

    // One is gone, and another goes out of sight between the two listings.
    fs::remove_file(fixture.path("cur/d:2,S")).unwrap();
    fixture.rename("new/a", "cur/a:2,");
    let hide_once_found = |update: &Update| {
        if matches!(update, Update::Found(_)) && fixture.path("cur/a:2,").exists() {
            fixture.rename("cur/a:2,", "tmp/hidden");
        }
    };
    let sink = WatchedSink {
        index: &index,
        watch: &hide_once_found,
    };
    let scan = Scanner::new(&index.table, &index.options).scan(&index.folders(), &sink);
    assert!(scan.is_continue());
    assert_eq!(index.letters(""), "abc");

    index.rescan();
    assert_eq!(index.letters(""), "bc");
}

#[test]
fn new_mail_shows_before_the_folder_is_listed_and_counts_once() {
    let fixture = Fixture::of_four();
    let index = fixture.unscanned();
    let shown_before_listing = OnceLock::new();
    let rename_at_first_listing = |update: &Update| {
        if matches!(update, Update::Listed(_))
            && shown_before_listing.set(index.letters("")).is_ok()
        {
            fixture.rename("new/a", "cur/a:2,S");
        }
    };
    let sink = WatchedSink {
        index: &index,
        watch: &rename_at_first_listing,
    };
    let scan = Scanner::new(&index.table, &index.options).start(&index.folders(), None, &sink);
    assert!(scan.is_continue());
    assert_eq!(shown_before_listing.get().unwrap(), "a");
    assert_eq!(index.letters(""), "abcd");
    assert_eq!(index.reads(), 4);
}

#[test]
fn a_second_start_leaves_the_table_as_it_is() {
    let fixture = Fixture::of_four();
    let index = fixture.load();
    let before = index.events("");
    let scan = Scanner::new(&index.table, &index.options).start(&index.folders(), None, &index);
    assert!(scan.is_continue());
    assert_eq!(index.events(""), before);
    assert_eq!(index.letters(""), "abcd");
}

/// A file that has only just been written gets a new look at every scan. These do not.
fn four_settled() -> Fixture {
    let mut fixture = Fixture::of_four();
    fixture.options.settling_time = SettlingTime(Duration::ZERO);
    fixture
}

#[test]
fn a_later_scan_holds_only_the_names_that_the_table_lacks() {
    let fixture = four_settled();
    let index = fixture.unscanned();
    let mut scanner = Scanner::new(&index.table, &index.options);
    assert!(scanner.start(&index.folders(), None, &index).is_continue());

    fixture.put("new/e", report(29, "abuse", "192.0.2.11", "shop.example"));
    let listed_names = Mutex::new(Vec::new());
    let note_names = |update: &Update| {
        if let Update::Listed(listings) = update {
            let names = listings.iter().flat_map(|listed| listed.names.iter());
            let names = names.map(|name| String::from_utf8_lossy(name).into_owned());
            listed_names.lock().unwrap().extend(names);
        }
    };
    let sink = WatchedSink {
        index: &index,
        watch: &note_names,
    };
    assert!(scanner.scan(&index.folders(), &sink).is_continue());
    assert_eq!(*listed_names.lock().unwrap(), ["new/e"]);
    assert_eq!(index.letters(""), "eabcd");

    fixture.rename("new/a", "cur/a:2,S");
    fs::remove_file(fixture.path("cur/c:2,S")).unwrap();
    assert!(scanner.scan(&index.folders(), &index).is_continue());
    assert_eq!(index.letters(""), "eabd");
    assert_eq!(index.reads(), 5);
}

#[test]
fn a_known_name_in_a_replaced_maildir_is_read_again() {
    let fixture = four_settled();
    let index = fixture.unscanned();
    let mut scanner = Scanner::new(&index.table, &index.options);
    assert!(scanner.start(&index.folders(), None, &index).is_continue());
    assert_eq!(index.letters("type:virus"), "");

    fs::rename(fixture.maildir(), fixture.root.path().join("old")).unwrap();
    fixture.put("new/a", report(28, "virus", "192.0.2.10", "shop.example"));
    assert!(scanner.scan(&index.folders(), &index).is_continue());
    assert_eq!(index.letters("type:virus"), "a");
    assert_eq!(index.letters(""), "a");
}

#[test]
fn a_file_that_takes_a_known_name_is_read() {
    let fixture = four_settled();
    let index = fixture.unscanned();
    let mut scanner = Scanner::new(&index.table, &index.options);
    assert!(scanner.start(&index.folders(), None, &index).is_continue());

    fixture.put("tmp/x", report(10, "virus", "192.0.2.10", "shop.example"));
    fixture.rename("tmp/x", "cur/c:2,S");
    assert!(scanner.scan(&index.folders(), &index).is_continue());
    assert_eq!(index.letters("type:virus"), "c");
    assert_eq!(index.letters(""), "abcd");

    // Two files swap their names.
    fixture.rename("cur/c:2,S", "tmp/x");
    fixture.rename("cur/d:2,S", "cur/c:2,S");
    fixture.rename("tmp/x", "cur/d:2,S");
    assert!(scanner.scan(&index.folders(), &index).is_continue());
    assert_eq!(index.letters("type:virus"), "d");
    assert_eq!(index.letters(""), "abdc");
}

#[test]
fn polling_alone_sees_a_delivery() {
    let fixture = Fixture::of_four();
    let new = fs::File::open(fixture.path("new")).unwrap();
    new.set_modified(std::time::UNIX_EPOCH).unwrap();
    let mailbox = Mailbox::open(&fixture.maildir()).unwrap();
    let mut watch = Watch::over(Archive::only(&mailbox));
    fs::write(fixture.path("new/e"), REPORT).unwrap();
    assert_eq!(watch.wait_for_changes().changed.len(), 1);
}
