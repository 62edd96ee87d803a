//! The store: what it gives back, with two analysts, under a lock, and after an upgrade.

use std::{fs, os::unix::fs::PermissionsExt, path::PathBuf};

use super::{Act, Change, Desk, EntryId, Options, Saved, SentMail, Subject};
use crate::content_id::ContentId;

const MESSAGE: ContentId = ContentId([7; 16]);

/// One desk file, which any number of analysts can open.
struct Office {
    dir: tempfile::TempDir,
}

impl Office {
    fn new() -> Self {
        Self {
            dir: tempfile::tempdir().unwrap(),
        }
    }

    fn file(&self) -> PathBuf {
        self.dir.path().join("desk.sqlite")
    }

    fn desk_of(&self, analyst: &str) -> Desk {
        Desk::new(&Options {
            location: super::Location::File(self.file()),
            analyst: analyst.into(),
            is_shared: true,
            kept_dir: self.dir.path().join(analyst),
            ..Options::default()
        })
    }

    /// The file stays locked until the connection is dropped.
    fn lock(&self) -> rusqlite::Connection {
        let connection = rusqlite::Connection::open(self.file()).unwrap();
        connection.execute_batch("BEGIN EXCLUSIVE").unwrap();
        connection
    }
}

fn change(desk: &Desk, change: Change) -> Saved {
    desk.record(vec![Act::on_message(MESSAGE, change)]).unwrap()
}

fn notes(desk: &Desk) -> Vec<String> {
    let decisions = desk.decisions();
    let notes = decisions
        .label(MESSAGE)
        .into_iter()
        .flat_map(|label| label.notes());
    notes.map(|note| note.text.clone()).collect()
}

#[test]
fn looking_creates_no_file() {
    let office = Office::new();
    let desk = office.desk_of("alice");
    desk.catch_up().unwrap();
    assert_eq!(desk.history(&Subject::Message(MESSAGE)).unwrap(), []);
    assert!(!office.file().exists());
}

#[test]
fn a_note_can_be_edited_and_deleted_and_its_history_stays() {
    let office = Office::new();
    let alice = office.desk_of("alice");
    let bob = office.desk_of("bob");
    let note = EntryId::fresh();
    change(
        &alice,
        Change::NoteAdded {
            note,
            text: "first".into(),
        },
    );
    bob.catch_up().unwrap();
    change(
        &bob,
        Change::NoteEdited {
            note,
            text: "second".into(),
        },
    );
    alice.catch_up().unwrap();
    assert_eq!(notes(&alice), ["second"]);

    change(&alice, Change::NoteDeleted { note });
    assert_eq!(notes(&alice), [""; 0]);
    let history = bob.history(&Subject::Message(MESSAGE)).unwrap();
    let analysts: Vec<_> = history.iter().map(|entry| entry.analyst.as_str()).collect();
    assert_eq!(analysts, ["alice", "bob", "alice"]);
    assert_eq!(
        history[0].act.change,
        Change::NoteAdded {
            note,
            text: "first".into()
        }
    );
}

#[test]
fn a_note_written_under_a_lock_is_kept_and_reaches_the_desk_after_a_restart() {
    let office = Office::new();
    let alice = office.desk_of("alice");
    change(
        &alice,
        Change::Tagged {
            tag: "urgent".into(),
        },
    );
    let lock = office.lock();
    let saved = change(
        &alice,
        Change::NoteAdded {
            note: EntryId::fresh(),
            text: "kept".into(),
        },
    );
    assert!(matches!(saved, Saved::KeptForLater { cause } if cause.contains("locked")));
    assert_eq!(notes(&alice), ["kept"]);
    assert_eq!(alice.outage().unwrap().kept_changes, 1);
    drop(alice);
    drop(lock);

    let restarted = office.desk_of("alice");
    restarted.catch_up().unwrap();
    restarted.catch_up().unwrap();
    let bob = office.desk_of("bob");
    bob.catch_up().unwrap();
    assert_eq!(notes(&bob), ["kept"]);
    assert_eq!(restarted.outage(), None);
}

#[test]
fn a_change_that_is_written_late_does_not_overrule_a_later_one() {
    let office = Office::new();
    let alice = office.desk_of("alice");
    let bob = office.desk_of("bob");
    change(
        &bob,
        Change::Tagged {
            tag: "other".into(),
        },
    );
    let lock = office.lock();
    change(
        &alice,
        Change::Tagged {
            tag: "urgent".into(),
        },
    );
    drop(lock);
    change(
        &bob,
        Change::Untagged {
            tag: "urgent".into(),
        },
    );
    for desk in [&alice, &bob] {
        desk.catch_up().unwrap();
        assert_eq!(Vec::from_iter(desk.decisions().all_tags()), ["other"]);
    }
}

#[test]
fn a_sent_mail_is_recorded_once() {
    let office = Office::new();
    let desk = office.desk_of("alice");
    let mail = SentMail {
        message_id: "1",
        title: "abuse report",
        recipients: &["Abuse@isp.example".into()],
        original: Some("key"),
        source: Some(MESSAGE),
    };
    desk.record_sent(&mail).unwrap();
    desk.record_sent(&mail).unwrap();
    let reports = desk.reports_about("key").unwrap();
    assert_eq!(reports.len(), 1);
    assert_eq!(reports[0].recipient, "abuse@isp.example");
    assert_eq!(desk.history(&Subject::Message(MESSAGE)).unwrap().len(), 1);
}

#[test]
fn a_shared_file_is_writable_by_the_group_that_can_write_its_directory() {
    for (dir_mode, file_mode) in [(0o2770, 0o660), (0o750, 0o640)] {
        let office = Office::new();
        fs::set_permissions(office.dir.path(), fs::Permissions::from_mode(dir_mode)).unwrap();
        change(
            &office.desk_of("alice"),
            Change::Tagged {
                tag: "urgent".into(),
            },
        );
        let mode = fs::metadata(office.file()).unwrap().permissions().mode();
        assert_eq!(mode & 0o777, file_mode);
    }
}

#[test]
fn every_row_of_format_1_becomes_an_entry() {
    let office = Office::new();
    fs::write(
        office.file(),
        include_bytes!("../../tests/stored/v1/desk.sqlite"),
    )
    .unwrap();
    let connection = rusqlite::Connection::open(office.file()).unwrap();
    let count = |table: &str| -> i64 {
        let sql = format!("SELECT count(*) FROM {table}");
        connection.query_row(&sql, [], |row| row.get(0)).unwrap()
    };
    // A tag shares its entry with the line of history that tagging wrote.
    let rows: i64 = ["notes", "history", "sent", "do_not_report", "queries"]
        .map(count)
        .iter()
        .sum();

    let desk = office.desk_of("alice");
    let decisions = desk.current_decisions().unwrap();
    assert_eq!(count("journal"), rows);
    assert_eq!(Vec::from_iter(decisions.all_tags()), ["escalated"]);
    assert_eq!(decisions.blocked()[0].recipient, "quiet.example");
    assert_eq!(desk.recent_queries().unwrap(), ["type:abuse"]);
}
