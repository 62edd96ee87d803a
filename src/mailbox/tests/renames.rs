//! Flag changes and moves, beside the other programs that use a Maildir.

use std::{
    fs::{self, File},
    os::unix::fs::MetadataExt,
    path::Path,
    time::{Duration, SystemTime},
};

use super::support::{maildir_with, move_to, names};
use crate::mailbox::{
    Mailbox,
    flags::{Flag, Flags},
    maildir,
    rename::{Edit, Renamed, Renamer},
    visit::Visit,
};

fn apply(folder: &Path, name: &str, edit: &Edit) -> Renamed {
    let outcome = Renamer::new(folder).apply(name.as_bytes(), edit);
    outcome.unwrap().unwrap()
}

/// Takes back a rename that left the message in `folder`.
fn undo(folder: &Path, renamed: &Renamed) {
    let mut renamer = Renamer::new(folder);
    renamer.apply(&renamed.name, &renamed.undo).unwrap();
}

fn version(folder: &Path, name: &str) -> u64 {
    let mailbox = Mailbox::open(folder).unwrap();
    Visit::new(&mailbox).stamp(name.as_bytes()).unwrap().version
}

fn write_dated(path: &Path, content: &str, modified: SystemTime) {
    fs::write(path, content).unwrap();
    File::open(path).unwrap().set_modified(modified).unwrap();
}

#[test]
fn a_flag_change_keeps_all_else_and_can_be_undone() {
    for (before, after) in [
        ("new/1.a", "cur/1.a:2,F"),
        ("cur/1.a,U=7:2,SXb,x=1", "cur/1.a,U=7:2,FSXb,x=1"),
        ("cur/1.a:2,", "cur/1.a:2,F"),
        ("cur/1.a,U=7;2,S", "cur/1.a,U=7;2,FS"),
        ("cur/1.a!2,S", "cur/1.a!2,FS"),
        ("cur/1.a;2,b:2,S", "cur/1.a;2,b:2,FS"),
    ] {
        let dir = maildir_with(&[before]);
        let version_before = version(dir.path(), before);
        let renamed = apply(dir.path(), before, &Edit::flag(Flag::Flagged, true));
        assert_eq!(names(dir.path()), [after]);
        assert_eq!(
            version(dir.path(), after),
            version_before,
            "the time or the identity changed"
        );
        undo(dir.path(), &renamed);
        assert_eq!(names(dir.path()), [before]);
    }
}

#[test]
fn flags_are_read_after_any_delimiter() {
    for name in ["cur/1.a:2,DRSa", "cur/1.a;2,DRS", "new/1.a!2,DRS,F"] {
        let expected = Flags::from_iter([Flag::Draft, Flag::Replied, Flag::Seen]);
        assert_eq!(Flags::of(name.as_bytes()), expected, "{name}");
    }
}

#[test]
fn a_message_takes_the_delimiter_that_its_folder_uses() {
    let inbox = maildir_with(&["cur/1.a;2,S", "new/2.b", "new/3.c"]);
    let other = maildir_with(&["cur/9.z!2,S"]);
    let archive = inbox.path().join(".Archive");
    apply(inbox.path(), "new/2.b", &Edit::flag(Flag::Seen, true));
    apply(inbox.path(), "new/3.c", &move_to(&archive));
    apply(inbox.path(), "cur/1.a;2,S", &move_to(other.path()));
    assert_eq!(names(inbox.path()), ["cur/2.b;2,S"]);
    assert_eq!(names(&archive), ["cur/3.c;2,"]);
    assert_eq!(names(other.path()), ["cur/1.a!2,S", "cur/9.z!2,S"]);
}

#[test]
fn a_message_that_another_program_renamed_is_found_again() {
    let dir = maildir_with(&["cur/1.a,U=3:2,R"]);
    let mark_seen = Edit::flag(Flag::Seen, true);
    apply(dir.path(), "new/1.a", &mark_seen);
    assert_eq!(names(dir.path()), ["cur/1.a,U=3:2,RS"]);

    let mailbox = Mailbox::open(dir.path()).unwrap();
    assert_eq!(
        mailbox.read_renamed(b"new/1.a").unwrap(),
        b"cur/1.a,U=3:2,R"
    );

    let missing = Renamer::new(dir.path()).apply(b"new/2.b", &mark_seen);
    assert!(
        missing
            .unwrap_err()
            .to_string()
            .contains("moved or removed")
    );
}

#[test]
fn a_move_drops_the_uid_and_never_overwrites() {
    let dir = maildir_with(&["cur/1.a,U=7,S=9:2,S", "cur/2.b:2,S"]);
    let other = maildir_with(&[]);
    let theirs = other.path().join("cur/2.b:2,S");
    fs::write(&theirs, "theirs").unwrap();
    for name in names(dir.path()) {
        apply(dir.path(), &name, &move_to(other.path()));
    }
    let moved = names(other.path());
    assert_eq!(moved.len(), 3);
    assert!(moved.contains(&"cur/1.a,S=9:2,S".into()), "{moved:?}");
    assert_eq!(fs::read(theirs).unwrap(), b"theirs");
}

#[test]
fn an_undo_gives_the_uid_back_only_until_mbsync_has_run() {
    const WITH_UID: &str = "cur/1.a,U=7,S=9:2,S";
    const WITHOUT_UID: &str = "cur/1.a,S=9:2,S";
    let name_after_undo = |meanwhile: &dyn Fn(&Path)| {
        let dir = maildir_with(&[WITH_UID]);
        write_dated(&dir.path().join(".mbsyncstate"), "", SystemTime::UNIX_EPOCH);
        let moved = apply(dir.path(), WITH_UID, &move_to(&dir.path().join(".Archive")));
        meanwhile(dir.path());
        undo(&dir.path().join(".Archive"), &moved);
        names(dir.path())
    };
    let sync_inbox = |root: &Path| fs::write(root.join(".mbsyncstate"), "new").unwrap();
    let sync_archive = |root: &Path| {
        let archive = root.join(".Archive");
        fs::rename(
            archive.join(WITHOUT_UID),
            archive.join("cur/1.a,S=9,U=1:2,S"),
        )
        .unwrap();
    };
    assert_eq!(name_after_undo(&|_| ()), [WITH_UID]);
    assert_eq!(name_after_undo(&sync_inbox), [WITHOUT_UID]);
    assert_eq!(name_after_undo(&sync_archive), [WITHOUT_UID]);
}

#[test]
fn a_move_to_another_file_system_keeps_content_and_time_and_can_be_undone() {
    const NAME: &str = "cur/1.a:2,S";
    let inbox = maildir_with(&[]);
    let elsewhere = tempfile::tempdir_in("/dev/shm").unwrap();
    let device = |path: &Path| fs::metadata(path).unwrap().dev();
    assert_ne!(device(inbox.path()), device(elsewhere.path()));
    let arrival = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000);
    write_dated(&inbox.path().join(NAME), "content", arrival);

    let moved = apply(inbox.path(), NAME, &move_to(elsewhere.path()));
    let copy = elsewhere.path().join(NAME);
    assert!(names(inbox.path()).is_empty());
    assert_eq!(fs::read(&copy).unwrap(), b"content");
    assert_eq!(fs::metadata(&copy).unwrap().modified().unwrap(), arrival);

    undo(elsewhere.path(), &moved);
    assert_eq!(names(inbox.path()), [NAME]);
    assert!(names(elsewhere.path()).is_empty());
    assert_eq!(
        fs::read_dir(elsewhere.path().join("tmp")).unwrap().count(),
        0
    );
}

#[test]
fn keyword_letters_keep_their_meaning_across_folders() {
    let dir = maildir_with(&["cur/1.a:2,Sabc"]);
    let other = maildir_with(&[]);
    let other_keywords = other.path().join("dovecot-keywords");
    fs::write(dir.path().join("dovecot-keywords"), "0 $Junk\n1 Urgent\n").unwrap();
    fs::write(&other_keywords, "0 Urgent\n1 Other\n2 Third\n").unwrap();
    apply(dir.path(), "cur/1.a:2,Sabc", &move_to(other.path()));
    assert_eq!(names(other.path()), ["cur/1.a:2,Sad"]);
    assert_eq!(
        fs::read_to_string(other_keywords).unwrap(),
        "0 Urgent\n1 Other\n2 Third\n3 $Junk\n"
    );
}

#[test]
fn a_stale_dovecot_lock_is_broken_and_a_live_one_is_not() {
    let system = rustix::system::uname();
    let host = system.nodename().to_string_lossy();
    let dead_holder = format!("{}:{host}", i32::MAX);
    let live_holder = format!("{}:{host}", std::process::id());
    let now = SystemTime::now();
    let long_ago = now - Duration::from_secs(600);
    for (holder, touched, is_stale) in [
        (dead_holder.as_str(), now, true),
        ("1:other.example", long_ago, true),
        (live_holder.as_str(), now, false),
    ] {
        let dir = maildir_with(&["cur/1.a:2,a"]);
        let other = maildir_with(&[]);
        let lock = other.path().join("dovecot-uidlist.lock");
        fs::write(dir.path().join("dovecot-keywords"), "0 Urgent\n").unwrap();
        write_dated(&lock, holder, touched);
        let outcome = Renamer::new(dir.path()).apply(b"cur/1.a:2,a", &move_to(other.path()));
        assert_eq!(outcome.is_ok(), is_stale, "{holder}: {outcome:?}");
        assert_eq!(lock.exists(), !is_stale);
        assert_eq!(names(dir.path()).is_empty(), is_stale);
    }
}

#[test]
fn nothing_brings_back_a_maildir_that_has_vanished() {
    let home = tempfile::tempdir().unwrap();
    let root = home.path().join("Maildir");
    let elsewhere = maildir_with(&[]);
    maildir::create(&root).unwrap();
    fs::write(root.join("new/1.a"), "").unwrap();
    let moved = apply(&root, "new/1.a", &move_to(elsewhere.path()));
    fs::remove_dir_all(&root).unwrap();

    for edit in [
        Edit::flag(Flag::Seen, true),
        move_to(&root.join(".Archive")),
    ] {
        assert!(Renamer::new(&root).apply(b"new/2.b", &edit).is_err());
    }
    let undone = Renamer::new(elsewhere.path()).apply(&moved.name, &moved.undo);
    assert!(undone.is_err());
    for sent in [".Sent", "Sent", "Sent/2026"] {
        let error = maildir::deliver(&root.join(sent), "new/3.c", b"").unwrap_err();
        assert!(error.to_string().contains("is not there"), "{error}");
    }
    assert!(!root.exists());
    assert_eq!(names(elsewhere.path()).len(), 1);
}
