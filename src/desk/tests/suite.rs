//! What the store must do on every database. Each test here runs once on each.

use std::thread;

use super::office::{MESSAGE, Office, add_note, change, new_note, notes};
use crate::desk::{Change, Claim, Desk, EntryId, Error, Saved, SentMail, Subject, Wanted};

macro_rules! on_both_databases {
    ($($test:ident,)*) => {
        mod sqlite {
            $(#[test]
            fn $test() {
                super::$test(&super::Office::on_sqlite());
            })*
        }

        mod postgres {
            $(#[test]
            #[ignore = "needs PostgreSQL"]
            fn $test() {
                super::$test(&super::Office::on_postgres());
            })*
        }
    };
}

on_both_databases! {
    a_note_can_be_edited_and_deleted_and_its_history_stays,
    a_note_written_under_a_lock_is_kept_and_reaches_the_desk_after_a_restart,
    a_change_that_is_written_late_does_not_overrule_a_later_one,
    a_sent_mail_is_recorded_once,
    looking_creates_nothing,
    any_text_comes_back_as_it_was,
    ten_writers_on_a_new_desk_lose_nothing_and_one_wins_a_claim,
    a_newer_format_is_refused_and_left_alone,
    what_a_restored_desk_lacks_is_forgotten,
    only_tags_are_left_out_for_a_process_that_wants_none,
}

fn a_note_can_be_edited_and_deleted_and_its_history_stays(office: &Office) {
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

fn a_note_written_under_a_lock_is_kept_and_reaches_the_desk_after_a_restart(office: &Office) {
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

fn a_change_that_is_written_late_does_not_overrule_a_later_one(office: &Office) {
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

fn a_sent_mail_is_recorded_once(office: &Office) {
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

fn looking_creates_nothing(office: &Office) {
    let desk = office.desk_of("alice");
    desk.catch_up().unwrap();
    assert_eq!(desk.history(&Subject::Message(MESSAGE)).unwrap(), []);
    assert!(!office.file().exists());
    assert_eq!(office.database().version().unwrap(), 0);
}

fn any_text_comes_back_as_it_was(office: &Office) {
    let text = "nul \0 \u{1}0 \u{1}1 '); -- $1 \\ é";
    let mut analyst = text.to_owned();
    // Ids do not compress, so the subject is as long for an index as it looks.
    for _ in 0..600 {
        analyst += &String::from(EntryId::fresh());
    }
    let desk = office.desk_of("alice").acting_as(analyst.clone());
    assert_eq!(add_note(&desk, text), Saved::InDesk);
    assert_eq!(desk.remember_query(text.into()).unwrap(), Saved::InDesk);
    assert_eq!(desk.recent_queries().unwrap(), [text]);
    let history = desk.history(&Subject::Message(MESSAGE)).unwrap();
    assert_eq!(history[0].analyst, analyst);
}

fn ten_writers_on_a_new_desk_lose_nothing_and_one_wins_a_claim(office: &Office) {
    let work = |analyst: String| {
        let desk = office.desk_of(&analyst);
        for _ in 0..5 {
            add_note(&desk, &analyst);
        }
        let claim = [Claim {
            marker: new_note("claimed").once_for(&[b"work"]),
            acts: Vec::new(),
        }];
        loop {
            match desk.claim(&claim) {
                Err(Error::Locked { .. }) => {}
                won => return won.unwrap().len(),
            }
        }
    };
    let winners: usize = thread::scope(|scope| {
        let writers: Vec<_> = (0..10)
            .map(|number| scope.spawn(move || work(format!("analyst{number}"))))
            .collect();
        writers
            .into_iter()
            .map(|writer| writer.join().unwrap())
            .sum()
    });
    assert_eq!(winners, 1);
    let reader = office.desk_of("reader");
    reader.catch_up().unwrap();
    assert_eq!(notes(&reader).len(), 51);
}

fn a_newer_format_is_refused_and_left_alone(office: &Office) {
    let connected_before = office.desk_of("alice");
    add_note(&connected_before, "before");
    let mut database = office.database();
    database.set_version(99).unwrap();
    for desk in [connected_before, office.desk_of("bob")] {
        assert!(
            matches!(add_note(&desk, "after"), Saved::KeptForLater { cause } if cause.contains("format 99"))
        );
        assert!(matches!(desk.catch_up(), Err(Error::Newer { .. })));
    }
    assert_eq!(database.version().unwrap(), 99);
    assert_eq!(
        database.query("SELECT id FROM journal", &[]).unwrap().len(),
        1
    );
}

fn what_a_restored_desk_lacks_is_forgotten(office: &Office) {
    let writer = office.desk_of("alice");
    let reader = office.desk_of("bob");
    add_note(&writer, "in the backup");
    add_note(&writer, "after the backup");
    reader.catch_up().unwrap();
    office
        .database()
        .run_script("DELETE FROM journal WHERE sequence > 1")
        .unwrap();
    add_note(&office.desk_of("carol"), "after the restore");
    for desk in [writer, reader] {
        desk.catch_up().unwrap();
        assert_eq!(notes(&desk), ["in the backup", "after the restore"]);
    }
}

fn only_tags_are_left_out_for_a_process_that_wants_none(office: &Office) {
    let alice = office.desk_of("alice");
    let tag = |tag: &str| Change::Tagged { tag: tag.into() };
    change(&alice, tag("urgent"));
    add_note(&alice, "tagged");
    change(&alice, tag("wrong"));
    change(
        &alice,
        Change::Untagged {
            tag: "wrong".into(),
        },
    );

    let tags_seen_by = |wanted| {
        let desk = Desk::loading(wanted, &office.options(office.location(), "bob"));
        let decisions = desk.current_decisions().unwrap();
        assert_eq!(notes(&desk), ["tagged"]);
        Vec::from_iter(decisions.label(MESSAGE).unwrap().tags.clone())
    };
    assert_eq!(tags_seen_by(Wanted::All), ["urgent"]);
    assert!(tags_seen_by(Wanted::AllButMessageTags).is_empty());
}
