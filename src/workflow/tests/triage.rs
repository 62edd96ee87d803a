//! Moves, flags, notes and tags, and taking each back.

use std::{fs, ops::ControlFlow};

use super::bench::Bench;
use crate::{
    desk::{EntryId, Subject, Toggle},
    index::{
        shared::SharedTable,
        tests::mail::{about_acme, about_bolt},
        updates::{Renamed, Update},
    },
    present::history,
    workflow::{
        queries::opened::Opened,
        status_message::StatusMessage,
        triage::{self, Job, Observer, Rename, Triage, targets::Targets},
    },
};

const ACME: &str = "customer:acme";

/// An analyst whose inbox has `a` about Acme and `b` about Bolt.
struct Analyst {
    bench: Bench,
    opened: Opened,
    triage: Triage,
}

impl Analyst {
    fn new() -> Self {
        Self::at(Bench::new())
    }

    fn at(bench: Bench) -> Self {
        bench.deliver("cur/a:2,S", about_acme(9));
        bench.deliver("cur/b:2,", about_bolt(8));
        let opened = bench.load();
        let triage = Triage::new(opened.archive.clone(), bench.desk.clone());
        Self {
            bench,
            opened,
            triage,
        }
    }

    fn marked(&self, query: &str) -> Targets {
        self.bench.marked(&self.opened, query)
    }

    fn perform(&mut self, job: Job) -> StatusMessage {
        let done = self.triage.perform(job, &mut Follower(&self.opened.table));
        done.status_message.unwrap()
    }

    fn rename(&mut self, query: &str, rename: Rename) -> StatusMessage {
        let targets = self.marked(query);
        self.perform(Job::Rename { targets, rename })
    }

    fn archive(&mut self, query: &str) -> StatusMessage {
        self.rename(query, Rename::MoveTo("Archive".into()))
    }

    fn note(&mut self, query: &str, text: &str) -> EntryId {
        let targets = self.marked(query);
        let text = text.into();
        self.perform(Job::AddNote { targets, text });
        triage::notes_on(&self.marked(query), &self.bench.desk.decisions())[0].id
    }

    fn tag(&mut self, query: &str, tag: &str) {
        let targets = self.marked(query);
        let tag = tag.into();
        self.perform(Job::Tag { targets, tag });
    }

    fn undo(&mut self) -> StatusMessage {
        self.perform(Job::Undo)
    }

    fn notes(&self, query: &str) -> Vec<String> {
        let notes = triage::notes_on(&self.marked(query), &self.bench.desk.decisions());
        notes.into_iter().map(|note| note.text).collect()
    }

    fn history(&self, query: &str) -> Vec<String> {
        let subject = Subject::Message(self.marked(query).contents()[0]);
        let mut lines = Vec::new();
        for entry in self.bench.desk.history(&subject).unwrap() {
            lines.push(history::words(&entry.act.change, entry.act.is_undo));
        }
        lines
    }
}

/// Tells the table of each rename, as the live index does.
struct Follower<'a>(&'a SharedTable);

impl Observer for Follower<'_> {
    fn renamed(&mut self, renames: Vec<Renamed>) {
        self.0.write().apply(Update::Renamed(renames));
    }

    fn progress(&mut self, _words: String) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

#[test]
fn a_move_is_recorded_and_can_be_taken_back() {
    let mut analyst = Analyst::new();
    assert_eq!(analyst.archive(ACME).text, "1 message moved to Archive");
    assert_eq!(analyst.bench.files_in("."), ["cur/b:2,"]);
    assert_eq!(analyst.bench.files_in(".Archive").len(), 1);
    assert_eq!(analyst.marked("folder:Archive").len(), 1);

    analyst.undo();
    assert_eq!(analyst.bench.files_in("."), ["cur/a:2,S", "cur/b:2,"]);
    assert_eq!(analyst.marked("folder:Archive").len(), 0);
    assert_eq!(
        analyst.history(ACME),
        ["moved to Archive", "moved back from Archive (undone)"]
    );
    assert_eq!(analyst.undo().text, "There is nothing to undo");
}

#[test]
fn in_all_folders_the_copies_follow_and_each_goes_back_to_its_own_folder() {
    let bench = Bench::new();
    bench.deliver(".Later/cur/copy:2,S", about_acme(9));
    let mut analyst = Analyst::at(bench);
    assert_eq!(analyst.archive(ACME).text, "1 message moved to Archive");
    assert_eq!(analyst.bench.files_in(".Archive").len(), 2);
    assert_eq!(analyst.history(ACME), ["moved to Archive"]);

    analyst.undo();
    assert_eq!(analyst.bench.files_in("."), ["cur/a:2,S", "cur/b:2,"]);
    assert_eq!(analyst.bench.files_in(".Later"), ["cur/copy:2,S"]);
}

#[test]
fn undoing_a_flag_leaves_those_that_had_it_before() {
    let mut analyst = Analyst::new();
    analyst.rename("", Rename::Toggle(Toggle::Seen));
    assert_eq!(analyst.bench.files_in("."), ["cur/a:2,S", "cur/b:2,S"]);
    analyst.undo();
    assert_eq!(analyst.bench.files_in("."), ["cur/a:2,S", "cur/b:2,"]);
}

#[test]
fn undo_takes_back_tags_notes_and_moves_in_the_opposite_order() {
    let mut analyst = Analyst::new();
    analyst.archive(ACME);
    analyst.note(ACME, "Called them");
    analyst.tag(ACME, "urgent");
    assert_eq!(
        analyst.marked("folder:Archive has:note tag:urgent").len(),
        1
    );

    analyst.undo();
    assert_eq!(analyst.marked("folder:Archive has:note -has:tag").len(), 1);
    analyst.undo();
    assert_eq!(analyst.marked("folder:Archive -has:note").len(), 1);
    analyst.undo();
    assert_eq!(analyst.marked("folder:Archive").len(), 0);
}

#[test]
fn undoing_a_tag_or_its_removal_touches_only_the_messages_that_changed() {
    let mut analyst = Analyst::new();
    analyst.tag(ACME, "urgent");
    let only_acme = analyst.marked(ACME).messages;
    analyst.tag("", "urgent");
    assert_eq!(analyst.marked("tag:urgent").len(), 2);
    analyst.undo();
    assert_eq!(analyst.marked("tag:urgent").messages, only_acme);

    analyst.perform(Job::Untag {
        targets: analyst.marked(""),
        tag: "urgent".into(),
    });
    assert_eq!(analyst.marked("tag:urgent").len(), 0);
    analyst.undo();
    assert_eq!(analyst.marked("tag:urgent").messages, only_acme);
}

#[test]
fn a_note_can_be_edited_deleted_and_restored_and_its_history_stays() {
    let mut analyst = Analyst::new();
    let note = analyst.note(ACME, "first");
    analyst.perform(Job::EditNote {
        targets: analyst.marked(ACME),
        note,
        text: "second".into(),
    });
    assert_eq!(analyst.notes(ACME), ["second"]);
    let targets = analyst.marked(ACME);
    analyst.perform(Job::DeleteNote { targets, note });
    assert!(analyst.notes(ACME).is_empty());

    analyst.undo();
    assert_eq!(analyst.notes(ACME), ["second"]);
    analyst.undo();
    assert_eq!(analyst.notes(ACME), ["first"]);
    assert_eq!(
        analyst.history(ACME),
        [
            "noted: first",
            "changed a note to: second",
            "deleted a note",
            "restored the note: second (undone)",
            "restored the note: first (undone)",
        ]
    );
}

#[test]
fn a_message_that_has_gone_is_reported_and_the_others_move() {
    let mut analyst = Analyst::new();
    fs::remove_file(analyst.bench.maildir().join("cur/a:2,S")).unwrap();
    let status_message = analyst.archive("");
    let start = "1 message moved to Archive, and 1 not: ";
    assert!(status_message.is_trouble());
    assert!(
        status_message.text.starts_with(start),
        "{}",
        status_message.text
    );
}

#[test]
fn archiving_in_a_maildir_that_has_gone_makes_no_new_one() {
    let mut analyst = Analyst::new();
    let maildir = analyst.bench.maildir();
    fs::rename(&maildir, analyst.bench.root.path().join("old")).unwrap();
    assert!(analyst.archive(ACME).is_trouble());
    assert!(!maildir.exists());
}
