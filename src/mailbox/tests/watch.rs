//! Watching many folders at once.

use std::{
    fs::{self, File},
    path::Path,
    time::{Duration, Instant, SystemTime},
};

use super::support::{archive_around, maildir_with, read_all};
use crate::mailbox::{
    archive::Role,
    maildir,
    watch::{Changes, Watch},
};

fn wait_until(watch: &mut Watch, is_wanted: impl Fn(&Changes) -> bool) -> Changes {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        let changes = watch.wait_for_changes();
        if is_wanted(&changes) {
            return changes;
        }
        assert!(Instant::now() < deadline, "the change was never told");
    }
}

/// A directory with a recent time would be told as changed once more.
fn make_old(folder: &Path) {
    for name in ["new", "cur"] {
        let directory = File::open(folder.join(name)).unwrap();
        directory.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    }
}

#[test]
fn among_many_folders_only_the_changed_one_is_named_with_or_without_events() {
    let dir = maildir_with(&[]);
    let root = dir.path().canonicalize().unwrap();
    make_old(&root);
    for number in 0..120 {
        let folder = root.join(format!(".{number}"));
        maildir::create(&folder).unwrap();
        make_old(&folder);
    }
    let busy = root.join(".77");
    let message = busy.join("new/1.a");

    let mut watch = Watch::over(archive_around(&root));
    fs::write(&message, "").unwrap();
    assert_eq!(watch.wait_for_changes().changed, [busy.as_path()]);

    make_old(&busy);
    let mut watch = Watch::over(archive_around(&root));
    watch.listen();
    // Writing to a file leaves its directory as it was, so only an event can tell of this.
    fs::write(&message, "more").unwrap();
    let changes = wait_until(&mut watch, |changes| !changes.changed.is_empty());
    assert_eq!(changes.changed, [busy]);
}

#[test]
fn folders_that_appear_and_vanish_are_told_and_so_is_a_root_that_returns() {
    let home = tempfile::tempdir().unwrap();
    let root = home.path().canonicalize().unwrap().join("Maildir");
    let away = home.path().join("away");
    let nested = root.join("Out/2026");
    maildir::create(&root).unwrap();
    let mut watch = Watch::over(archive_around(&root).with_configured("Out", "Trash"));
    watch.listen();

    maildir::create(&nested).unwrap();
    let changes = wait_until(&mut watch, |changes| !changes.appeared.is_empty());
    assert_eq!(changes.appeared[0].name, "Out/2026");
    assert_eq!(changes.appeared[0].role, Role::Sent);
    fs::write(nested.join("new/1.a"), "").unwrap();
    wait_until(&mut watch, |changes| changes.changed.contains(&nested));

    fs::rename(&root, &away).unwrap();
    let changes = wait_until(&mut watch, |changes| !changes.vanished.is_empty());
    assert_eq!(changes.vanished, [root.as_path(), &nested]);
    assert!(watch.archive().problems()[0].is_not_found());

    fs::rename(&away, &root).unwrap();
    wait_until(&mut watch, |changes| changes.appeared.len() == 2);
    assert!(watch.archive().problems().is_empty());
}

#[test]
fn an_mbox_put_among_messages_becomes_a_folder_and_is_no_message_there() {
    let root = tempfile::tempdir().unwrap();
    fs::write(root.path().join("a.eml"), "Subject: a\n").unwrap();
    let archive = archive_around(root.path());
    let messages = archive.folders().remove(0).mailbox;
    let mut watch = Watch::over(archive);

    fs::write(root.path().join("more.mbox"), "From -\nSubject: b\n").unwrap();
    let changes = wait_until(&mut watch, |changes| !changes.appeared.is_empty());
    assert_eq!(read_all(&changes.appeared[0].mailbox), ["Subject: b\n"]);
    assert_eq!(changes.changed, [root.path()]);
    assert_eq!(read_all(&messages), ["Subject: a\n"]);
}
