//! One index over all the folders of a Maildir.

use super::{
    fixture::Fixture,
    mail::{about_acme, about_bolt},
};
use crate::index::view::Scope;

#[test]
fn a_move_between_folders_rereads_nothing() {
    let fixture = Fixture::of_four();
    fixture.put(".Archive/cur/e:2,S", about_acme(5));
    let index = fixture.load();
    let events = index.events("");
    assert_eq!(index.reads(), 5);

    fixture.rename("new/a", ".Archive/cur/a:2,S");
    fixture.rename(".Archive/cur/e:2,S", "cur/e:2,S");
    index.rescan();
    assert_eq!(index.reads(), 5);
    assert_eq!(index.letters("folder:Archive"), "a");
    // The cursor and the marks are these numbers.
    assert_eq!(index.events(""), events);

    fixture.rename("cur/b:2,FS", ".Later/cur/b:2,FS");
    let restarted = fixture.load();
    assert_eq!(restarted.reads(), 0);
    assert_eq!(restarted.letters("folder:Later"), "b");
}

#[test]
fn a_move_counts_once_whichever_of_its_folders_is_scanned_first() {
    for order in [["Inbox", "Archive"], ["Archive", "Inbox"]] {
        let fixture = Fixture::of_four();
        fixture.put(".Archive/cur/e:2,S", about_acme(5));
        let index = fixture.load();
        fixture.rename("new/a", ".Archive/new/a");
        for name in order {
            index.rescan_folders(&[index.folder_named(name)]);
        }
        assert_eq!(index.reads(), 5, "{order:?}");
        assert_eq!(index.letters("folder:Inbox"), "bcd", "{order:?}");
        assert_eq!(index.letters("folder:Archive"), "ae", "{order:?}");
    }
}

#[test]
fn all_folders_leave_out_what_was_sent_or_thrown_away() {
    let fixture = Fixture::empty();
    fixture.put("new/a", about_acme(9));
    fixture.put(".Archive.2025/new/b", about_acme(8));
    fixture.put("Nested/new/c", about_acme(7));
    for (day, folder) in (1..).zip(["Sent", "Drafts", "Trash", "Junk"]) {
        fixture.put(&format!(".{folder}/new/x{day}"), about_bolt(day));
    }
    let index = fixture.load();
    assert_eq!(index.letters(""), "abc");
    assert_eq!(index.letters("folder:archive"), "b");
    assert_eq!(index.letters("folder:=archive"), "");
    let from_the_trash = Scope::Folder(index.folder_named("Trash")).widened();
    assert_eq!(index.matching_in(from_the_trash, "").len(), 4);
}

#[test]
fn identical_copies_count_once_in_all_folders_and_lie_in_each() {
    let fixture = Fixture::empty();
    for name in ["new/a1", "new/a2", ".Archive/new/a3"] {
        fixture.put(name, about_acme(9));
    }
    let index = fixture.load();
    for query in ["", "folder:Inbox", "folder:Archive"] {
        assert_eq!(index.letters(query), "a", "{query}");
    }
    let inbox = Scope::Folder(index.folder_named("Inbox"));
    assert_eq!(index.matching_in(inbox, "").len(), 2);
}
