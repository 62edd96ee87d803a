//! Maildir renames, folders and mbox files, on a real file system.

use std::{fs, path::Path};

use super::{
    Mailbox,
    folders::Tree,
    maildir, mbox,
    name::{FLAGGED, SEEN},
    rename::{Edit, Renamer},
    visit::Visit,
};

fn maildir_with(names: &[&str]) -> tempfile::TempDir {
    let dir = tempfile::tempdir().unwrap();
    maildir::create(dir.path()).unwrap();
    names
        .iter()
        .for_each(|name| fs::write(dir.path().join(name), name).unwrap());
    dir
}

fn names(path: &Path) -> Vec<String> {
    let mut names: Vec<_> = Mailbox::open(path)
        .unwrap()
        .list()
        .unwrap()
        .iter()
        .map(|name| String::from_utf8_lossy(name).into_owned())
        .collect();
    names.sort();
    names
}

fn move_to(path: &Path) -> Edit {
    Edit {
        move_to: Some(path.to_owned()),
        ..Edit::default()
    }
}

#[test]
fn a_flag_change_keeps_all_else_and_can_be_undone() {
    for (before, after) in [
        ("new/1.a", "cur/1.a:2,F"),
        ("cur/1.a,U=7:2,SXb,x=1", "cur/1.a,U=7:2,FSXb,x=1"),
        ("cur/1.a:2,", "cur/1.a:2,F"),
    ] {
        let dir = maildir_with(&[before]);
        let mailbox = Mailbox::open(dir.path()).unwrap();
        let (version, mut renamer) = (
            Visit::new(&mailbox)
                .stamp(before.as_bytes())
                .unwrap()
                .version,
            Renamer::new(dir.path()),
        );
        let renamed = renamer
            .apply(before.as_bytes(), &Edit::flag(FLAGGED, true))
            .unwrap()
            .unwrap();
        assert_eq!(names(dir.path()), [after]);
        assert_eq!(
            Visit::new(&mailbox)
                .stamp(after.as_bytes())
                .unwrap()
                .version,
            version,
            "the time or the identity changed"
        );
        renamer.apply(&renamed.name, &renamed.undo).unwrap();
        assert_eq!(names(dir.path()), [before]);
    }
}

#[test]
fn a_message_that_another_program_renamed_is_found_again() {
    let dir = maildir_with(&["cur/1.a,U=3:2,R"]);
    Renamer::new(dir.path())
        .apply(b"new/1.a", &Edit::flag(SEEN, true))
        .unwrap();
    assert_eq!(names(dir.path()), ["cur/1.a,U=3:2,RS"]);
    assert_eq!(
        Mailbox::open(dir.path())
            .unwrap()
            .read_renamed(b"new/1.a")
            .unwrap(),
        b"cur/1.a,U=3:2,R"
    );
    assert!(
        Renamer::new(dir.path())
            .apply(b"new/2.b", &Edit::flag(SEEN, true))
            .unwrap_err()
            .to_string()
            .contains("moved or removed")
    );
}

#[test]
fn a_move_drops_the_uid_and_never_overwrites() {
    let (dir, other) = (
        maildir_with(&["cur/1.a,U=7,S=9:2,S", "cur/2.b:2,S"]),
        maildir_with(&["cur/2.b:2,S"]),
    );
    fs::write(other.path().join("cur/2.b:2,S"), "theirs").unwrap();
    for name in names(dir.path()) {
        Renamer::new(dir.path())
            .apply(name.as_bytes(), &move_to(other.path()))
            .unwrap();
    }
    let moved = names(other.path());
    assert!(
        moved.len() == 3 && moved.contains(&"cur/1.a,S=9:2,S".into()),
        "{moved:?}"
    );
    assert_eq!(
        fs::read(other.path().join("cur/2.b:2,S")).unwrap(),
        b"theirs"
    );
}

#[test]
fn keyword_letters_keep_their_meaning_across_folders() {
    let (dir, other) = (maildir_with(&["cur/1.a:2,Sabc"]), maildir_with(&[]));
    fs::write(dir.path().join("dovecot-keywords"), "0 $Junk\n1 Urgent\n").unwrap();
    fs::write(
        other.path().join("dovecot-keywords"),
        "0 Urgent\n1 Other\n2 Third\n",
    )
    .unwrap();
    Renamer::new(dir.path())
        .apply(b"cur/1.a:2,Sabc", &move_to(other.path()))
        .unwrap();
    assert_eq!(names(other.path()), ["cur/1.a:2,Sad"]);
    assert_eq!(
        fs::read_to_string(other.path().join("dovecot-keywords")).unwrap(),
        "0 Urgent\n1 Other\n2 Third\n3 $Junk\n"
    );
}

#[test]
fn new_folders_follow_the_layout_in_use() {
    for (inbox, existing, archive) in [
        ("", ".Junk", ".Cases.2026"),
        ("", "Junk", "Cases/2026"),
        ("INBOX", "Junk", "Cases/2026"),
    ] {
        let dir = tempfile::tempdir().unwrap();
        let root = dir.path().canonicalize().unwrap().join("Mail");
        fs::create_dir(dir.path().join("new")).unwrap();
        [inbox, existing]
            .iter()
            .for_each(|name| maildir::create(&root.join(name)).unwrap());
        let tree = Tree::around(&root.join(existing));
        assert_eq!(
            tree.folders()
                .iter()
                .map(|folder| folder.name.as_str())
                .collect::<Vec<_>>(),
            ["Inbox", "Junk"]
        );
        assert_eq!(tree.path_of("Cases/2026").unwrap(), root.join(archive));
        assert!(
            ["../out", "/etc", "cur", ""]
                .iter()
                .all(|name| tree.path_of(name).is_err())
        );
    }
}

#[test]
fn an_mbox_gives_back_the_messages_written_to_it() {
    let messages: [&[u8]; 2] = [
        b"Subject: a\n\nFrom here on\n>From there\n",
        b"Subject: b\r\n\r\nBye\r\n",
    ];
    let mut file = tempfile::NamedTempFile::new().unwrap();
    messages
        .iter()
        .for_each(|message| mbox::append(&mut file, message, jiff::Timestamp::UNIX_EPOCH).unwrap());
    let mailbox = Mailbox::open(file.path()).unwrap();
    let read: Vec<_> = mailbox
        .list()
        .unwrap()
        .iter()
        .map(|name| mailbox.read(name).unwrap())
        .collect();
    assert_eq!(read, messages);
}

#[test]
fn an_unquoted_from_line_in_prose_or_before_an_original_splits_nothing() {
    let line = "From a@b.example Tue Mar  3 09:14:00 2026\n";
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(
        &file,
        format!("{line}Subject: a\n\nFrom 10:30 on\n\n--b\nContent-Type: message/rfc822\n\n{line}Subject: b\n"),
    )
    .unwrap();
    assert_eq!(names(file.path()).len(), 1);
    crate::fuzzing::mbox(b"\n\nFrom -\nx");
}
