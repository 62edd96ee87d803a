//! Keeping the table in step with a folder that changes.

use std::{fs, ops::ControlFlow, sync::OnceLock};

use rustix::fs::{CWD, Mode, mkfifoat};

use super::fixture::{Fixture, Index};
use crate::{
    index::{
        scan::{Problem, Scanner, Sink},
        updates::Update,
    },
    mailbox::{Mailbox, archive::Archive, watch::Watch},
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

/// Takes a file out of sight as soon as the scan has looked at it.
struct HidingSink<'a> {
    index: &'a Index,
    fixture: &'a Fixture,
    name: &'a str,
}

impl Sink for HidingSink<'_> {
    fn take(&self, update: Update) -> ControlFlow<()> {
        if matches!(update, Update::Found(_)) && self.fixture.path(self.name).exists() {
            self.fixture.rename(self.name, "tmp/hidden");
        }
        self.index.take(update)
    }

    fn wait_until_applied(&self) {}

    fn problem(&self, problem: Problem) {
        self.index.problem(problem);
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
    let sink = HidingSink {
        index: &index,
        fixture: &fixture,
        name: "cur/a:2,",
    };
    let scan = Scanner::new(&index.table, &index.options).scan(&index.folders(), &sink);
    assert!(scan.is_continue());
    assert_eq!(index.letters(""), "abc");

    index.rescan();
    assert_eq!(index.letters(""), "bc");
}

/// Notes what the table shows when the listing of the whole folder arrives, and then renames a file.
struct WatchedSink<'a> {
    index: &'a Index,
    fixture: &'a Fixture,
    shown_before_listing: OnceLock<String>,
}

impl Sink for WatchedSink<'_> {
    fn take(&self, update: Update) -> ControlFlow<()> {
        if matches!(update, Update::Listed(_))
            && self
                .shown_before_listing
                .set(self.index.letters(""))
                .is_ok()
        {
            self.fixture.rename("new/a", "cur/a:2,S");
        }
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
fn new_mail_shows_before_the_folder_is_listed_and_counts_once() {
    let fixture = Fixture::of_four();
    let index = fixture.unscanned();
    let sink = WatchedSink {
        index: &index,
        fixture: &fixture,
        shown_before_listing: OnceLock::new(),
    };
    let scan = Scanner::new(&index.table, &index.options).start(&index.folders(), None, &sink);
    assert!(scan.is_continue());
    assert_eq!(sink.shown_before_listing.get().unwrap(), "a");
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
