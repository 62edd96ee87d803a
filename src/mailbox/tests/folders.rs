//! Finding and making the folders of a Maildir.

use std::{
    fs::{self, Permissions},
    os::unix::fs::PermissionsExt,
};

use super::support::maildir_with;
use crate::mailbox::{folders::Tree, maildir};

#[test]
fn new_folders_follow_the_layout_in_use() {
    for (inbox, existing, expected) in [
        ("", ".Junk", ".Cases.2026"),
        ("", "Junk", "Cases/2026"),
        ("INBOX", "Junk", "Cases/2026"),
    ] {
        let home = tempfile::tempdir().unwrap();
        let root = home.path().canonicalize().unwrap().join("Mail");
        // A directory called `new` must not make the home pass for the root.
        fs::create_dir(home.path().join("new")).unwrap();
        maildir::create(&root.join(inbox)).unwrap();
        maildir::create(&root.join(existing)).unwrap();

        let tree = Tree::around(&root.join(existing));
        let names: Vec<_> = tree
            .folders()
            .into_iter()
            .map(|folder| folder.name)
            .collect();
        assert_eq!(names, ["Inbox", "Junk"]);
        assert_eq!(tree.path_of("Cases/2026").unwrap(), root.join(expected));
        for bad_name in ["../out", "/etc", "cur", ""] {
            assert!(tree.path_of(bad_name).is_err(), "{bad_name}");
        }
    }
}

#[test]
fn every_level_of_a_new_folder_is_shared_as_the_tree_is() {
    let root = maildir_with(&[]);
    fs::set_permissions(&root, Permissions::from_mode(0o2770)).unwrap();
    for folder in [".Archive", "Cases/2026/March"] {
        maildir::deliver(&root.path().join(folder), "new/1.a", b"").unwrap();
    }
    let mode = |path| {
        root.path()
            .join(path)
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o7777
    };
    for directory in [
        ".Archive/cur",
        "Cases",
        "Cases/2026",
        "Cases/2026/March/tmp",
    ] {
        assert_eq!(mode(directory), 0o2770, "{directory}");
    }
    assert_eq!(mode("Cases/2026/March/new/1.a"), 0o660);
}
