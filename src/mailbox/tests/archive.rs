//! Finding all the folders that belong with a mailbox.

use std::{fs, os::unix::fs::symlink, path::Path};

use super::support::{archive_around, file_with, gzip, maildir_with, read_all};
use crate::mailbox::{
    Mailbox,
    archive::{Archive, Role},
    folders::Tree,
    maildir,
};

const MESSAGE: &str = "Subject: a\n\nOne\n";
const MBOX_OF_ONE: &str = "From -\nSubject: a\n\nOne\n\n";

fn write(root: &Path, name: &str, content: impl AsRef<[u8]>) {
    let path = root.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}

/// Gives `name: role, number of messages` for each folder.
fn describe(archive: &Archive) -> Vec<String> {
    let mut lines = Vec::new();
    for folder in archive.folders() {
        let count = read_all(&folder.mailbox).len();
        lines.push(format!("{}: {:?}, {count}", folder.name, folder.role));
    }
    lines
}

fn problems(archive: &Archive) -> Vec<String> {
    archive.problems().iter().map(ToString::to_string).collect()
}

#[test]
fn a_maildir_has_the_same_folders_from_whichever_one_is_opened() {
    let root = maildir_with(&["new/1.a"]);
    let elsewhere = maildir_with(&["cur/2.b:2,S"]);
    for folder in [".F&AOQ-lle.2026", "Cases/2026/March", ".Sent Items"] {
        maildir::create(&root.path().join(folder)).unwrap();
    }
    symlink(&elsewhere, root.path().join(".Old")).unwrap();
    symlink(".Sent Items", root.path().join(".Alias")).unwrap();
    symlink("..", root.path().join("Cases/loop")).unwrap();
    symlink("..", root.path().join("up")).unwrap();
    write(root.path(), "dovecot-uidlist", "3 V1 N1\n");

    for opened in ["", ".Sent Items", "Cases/2026/March", ".Old"] {
        let path = root.path().join(opened);
        let archive = archive_around(&path);
        let expected = [
            "Inbox: Ordinary, 1",
            "Cases/2026/March: Ordinary, 0",
            "Fälle/2026: Ordinary, 0",
            "Old: Ordinary, 1",
            "Sent Items: Sent, 0",
        ];
        assert_eq!(describe(&archive), expected, "{opened}");
        assert_eq!(problems(&archive), [""; 0]);
        for folder in archive.folders() {
            let by_name = Tree::around(&path).path_of(&folder.name).unwrap();
            assert_eq!(by_name, folder.mailbox.path);
        }
    }
}

#[test]
fn roles_come_from_the_usual_and_the_configured_names() {
    for (stored, role) in [
        (".SENT", Role::Sent),
        (".Sent Messages.2025", Role::Sent),
        ("[Gmail]/Sent Mail", Role::Sent),
        ("[Gmail]/All Mail", Role::Ordinary),
        (".INBOX.Drafts", Role::Drafts),
        ("Deleted Items", Role::Trash),
        (".spam", Role::Junk),
        (".Cases.Spam", Role::Ordinary),
        (".Sentinel", Role::Ordinary),
        (".Desk.Out.2025", Role::Sent),
        (".Desk.Outages", Role::Ordinary),
        (".Papierkorb", Role::Trash),
    ] {
        let root = maildir_with(&[]);
        maildir::create(&root.path().join(stored)).unwrap();
        let trash = root.path().join(".Papierkorb");
        let archive =
            archive_around(root.path()).with_configured("desk/out", trash.to_str().unwrap());
        let roles: Vec<_> = archive.folders().iter().map(|folder| folder.role).collect();
        assert_eq!(roles, [Role::Ordinary, role], "{stored}");
    }
}

#[test]
fn a_tree_of_files_has_a_folder_for_each_mbox_and_each_directory_of_messages() {
    let home = tempfile::tempdir().unwrap();
    let root = home.path().join("old");
    let mbox_of_two = MBOX_OF_ONE.repeat(2);
    for (name, content) in [
        ("Local Folders/Inbox", MBOX_OF_ONE),
        ("Local Folders/Inbox.msf", "// mork"),
        ("Local Folders/Cases.sbd/Spam", &mbox_of_two),
        ("Local Folders/Cases.sbd/Spam.msf", "// mork"),
        ("Local Folders/Trash", ""),
        ("Local Folders/Trash.msf", "// mork"),
        ("Local Folders/popstate.dat", "# POP3"),
        ("Apple.mbox/mbox", MBOX_OF_ONE),
        ("saved/00001", MBOX_OF_ONE),
        ("saved/00002", MESSAGE),
        ("2025.mbox", MBOX_OF_ONE),
        ("a.eml", MESSAGE),
        (".git/HEAD", "ref: refs/heads/main\n"),
    ] {
        write(&root, name, content);
    }
    write(&root, "2025.mbox.gz", gzip(&mbox_of_two));
    symlink(&root, root.join("saved/loop")).unwrap();

    let archive = archive_around(&root);
    let expected = [
        "2025: Ordinary, 1",
        "2025 (2025.mbox.gz): Ordinary, 2",
        "Apple: Ordinary, 1",
        "Local Folders/Cases/Spam: Ordinary, 2",
        "Local Folders/Inbox: Ordinary, 1",
        "Local Folders/Trash: Trash, 0",
        "old: Ordinary, 1",
        "saved: Ordinary, 2",
    ];
    assert_eq!(describe(&archive), expected);
    assert_eq!(problems(&archive), [""; 0]);
    for folder in archive.folders() {
        assert!(folder.mailbox.read_only_reason().is_some());
    }
}

#[test]
fn what_cannot_be_read_is_said() {
    let root = tempfile::tempdir().unwrap();
    write(root.path(), "notes/todo.txt", "Call them back\n");
    write(root.path(), &format!("{}a.eml", "d/".repeat(40)), MESSAGE);
    symlink("nowhere", root.path().join("unmounted")).unwrap();
    let said = problems(&archive_around(root.path())).join("\n");
    for words in ["unmounted: No such file", "levels deep", "notes: 1 file"] {
        assert!(said.contains(words), "{said}");
    }

    let missing = Mailbox::open(&root.path().join("missing"));
    assert!(missing.unwrap_err().is_not_found());
}

#[test]
fn a_single_file_is_the_only_folder() {
    let file = file_with(MBOX_OF_ONE);
    let folders = archive_around(file.path()).folders();
    assert_eq!(folders.len(), 1);
    assert_eq!(read_all(&folders[0].mailbox), [MESSAGE]);
}
